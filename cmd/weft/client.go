package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"weft/chain/usertext"
	"weft/node/api"
)

// clientFlags is how a command finds a running node.
type clientFlags struct{ address, tokenFile string }

// addClientFlags gives a command, and those under it, --api and --token-file.
func addClientFlags(command *cobra.Command) *clientFlags {
	f, flags := new(clientFlags), command.PersistentFlags()
	flags.StringVar(&f.address, "api", "", "the node's API, as host:port or a URL (default $WEFT_API, or "+api.DefaultAddress+")")
	flags.StringVar(&f.tokenFile, "token-file", "", "a `file` with the token for a testnet's controls (default $WEFT_TOKEN)")
	return f
}

// client makes no connection yet, so it succeeds with no node running.
func (f *clientFlags) client() (*api.Client, error) {
	token, err := readToken(f.tokenFile)
	if err != nil {
		return nil, err
	}
	client, err := api.NewClient(cmp.Or(f.address, os.Getenv("WEFT_API"), api.DefaultAddress), token)
	if err != nil {
		return nil, usageErrorf("%w", err)
	}
	return client, nil
}

// readToken takes a file, and not the token itself, to keep it off the command line.
func readToken(path string) (string, error) {
	token := os.Getenv("WEFT_TOKEN")
	if path != "" {
		data, err := os.ReadFile(path)
		if err == nil {
			token, err = usertext.Decode(data)
		}
		if err != nil {
			return "", fmt.Errorf("reading the token: %w", err)
		}
		if strings.TrimSpace(token) == "" {
			return "", fmt.Errorf("the token file %s is empty", path)
		}
	}
	token = strings.TrimSpace(token)
	if strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "", usageErrorf("the token must be one line of printable ASCII")
	}
	return token, nil
}
