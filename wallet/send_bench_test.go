package wallet_test

import (
	"slices"
	"testing"
	"time"

	"weft/chain"
	"weft/node/api"
	"weft/node/testnet"
	"weft/wallet"
)

func BenchmarkSendOneCoin(b *testing.B)       { benchmarkSend(b, 1, 500*time.Millisecond) }
func BenchmarkSendThousandCoins(b *testing.B) { benchmarkSend(b, 1000, 5*time.Second) }

// benchmarkSend pays back and forth between two communities of the default 16
// nodes at full speed, over HTTP. Each send connects afresh, as the command does,
// and ends with its proofs checked and its journal on disk.
func benchmarkSend(b *testing.B, coins int, goal time.Duration) {
	wish := chain.Wish{Nodes: 16, Shards: chain.Unset, Faults: chain.Unset, Preset: chain.Fast()}
	network, err := testnet.Start(b.Context(), testnet.Config{Wish: wish})
	check(b, err)
	defer network.Close()
	server, err := api.Listen("127.0.0.1:0", api.Options{})
	check(b, err)
	server.Serve(network)
	defer server.Close()
	client, err := api.NewClient(server.URL(), "")
	check(b, err)
	defer client.Close()
	keys, err := wallet.Open(b.TempDir())
	check(b, err)
	status, err := client.Status(b.Context())
	check(b, err)
	payer, payee := devKey("dev0", status.Shards), devKey("dev1", status.Shards)

	var times []time.Duration
	for b.Loop() {
		start := time.Now()
		session, err := keys.Connect(b.Context(), client, wallet.Endpoint{API: client.URL(), Throwaway: true})
		check(b, err)
		_, err = session.Send(b.Context(), wallet.Order{Key: payer, To: payee.Address(), Coins: coins, Watch: wallet.Watch{Patience: time.Minute}})
		check(b, err)
		times, payer, payee = append(times, time.Since(start)), payee, payer
	}
	slices.Sort(times)
	median := times[len(times)/2]
	b.ReportMetric(median.Seconds()*1000, "median-ms")
	b.ReportMetric(float64(median)/float64(goal), "median/goal")
}
