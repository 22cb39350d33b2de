package main

import (
	"errors"

	"github.com/spf13/cobra"
)

func watchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "watch",
		Short: "Show the dashboard of a network that is already running",
		Long: `Show the dashboard of a testnet or a node that is already running, through its
API. A testnet's controls and lessons work from here too. If the connection is
lost, the dashboard says so and mends it. Quitting leaves the network running.`,
		Example: `  weft watch
  weft watch --api 127.0.0.1:7546`,
		Args: arguments(0, 0),
	}
	connection, dashboard := addClientFlags(command), addDashboardFlags(command)
	dashboard.options.Remote = true
	command.RunE = func(command *cobra.Command, _ []string) error {
		client, err := connection.client()
		if err != nil {
			return err
		}
		// A wrong address is better told in a line than waited on in a dashboard.
		if _, err := client.Status(command.Context()); err != nil {
			return err
		}
		if !hasTerminal() {
			return withHint(errors.New("the dashboard needs a terminal"), `"weft status" prints the network's state`)
		}
		return runDashboard(command.Context(), dashboard, client, client.URL())
	}
	return command
}
