package api

import (
	"cmp"
	"context"
	"fmt"
	"testing"
	"time"

	"weft/chain"
	"weft/node/report"
	"weft/node/testnet"
)

// A fake cannot show that the description and the client's checks let every true answer through.
func TestARealNetworkFitsTheDescriptionAndTheClient(t *testing.T) {
	doc, seen := loadDescription(t), fieldLog{}
	for _, wish := range []chain.Wish{{Nodes: 7, Shards: 2, Faults: 1}, {Nodes: 4, Shards: 1, Faults: 1, Preset: chain.Paper()}} {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		defer cancel()
		network := must(testnet.Start(ctx, testnet.Config{Wish: wish, Idle: 20 * time.Millisecond, Paused: true}))
		defer network.Close()
		client, h := connect(t, serve(t, network, Options{}).URL(), ""), handlerFor(network, guard{})
		described := func(pattern, path string) {
			schema := doc.Paths.Value(pattern).Get.Responses.Status(200).Value.Content[jsonType].Schema.Value
			seen.check(t, path, schema, ask(h, "GET "+path, nil).Body.Bytes())
		}
		control := func(c report.Command) report.Result {
			result := must(client.Control(ctx, c))
			for _, follow := range []int{-1, 3} {
				must(client.Snapshot(ctx, follow))
				described("/v1/snapshot", fmt.Sprint("/v1/snapshot?follow=", follow))
			}
			return result
		}

		events := must(client.Events(ctx))
		control(report.Command{Action: report.Byzantine, Nodes: []int{2}, Behaviour: report.SendWrongResults})
		theft := control(report.Command{Action: report.Inject, Attack: report.Theft}).Transactions[:1]
		for range 6 {
			control(report.Command{Action: report.Step})
		}
		control(report.Command{Action: report.Resume})
		var height uint64
		for event := range events {
			if height = event.Height; event.Kind == report.VerdictEvent {
				break
			}
		}
		if block := must(client.Block(ctx, height)); len(block.Verdicts) == 0 || must(client.HeightOf(ctx, block.Hash)) != height {
			t.Errorf("the theft's block is %+v", block)
		}
		if _, err := must(chain.NewRules(must(client.Genesis(ctx)))).CheckProof(must(client.Proof(ctx, height))); err != nil {
			t.Errorf("a proof did not survive the trip: %v", err)
		}

		block, address := fmt.Sprint("/v1/blocks/", height), "?address="+must(client.Accounts(ctx))[0].Address.String()
		for pattern, path := range map[string]string{
			"/v1/status": "", "/v1/genesis": "", "/v1/accounts": "", "/v1/blocks": "", "/v1/height": "",
			"/v1/coins":                                      "/v1/coins" + address,
			"/v1/coins/{coin}":                               "/v1/coins/0:0",
			"/v1/history":                                    "/v1/history" + address,
			"/v1/transactions/{id}":                          "/v1/transactions/" + theft[0].String(),
			"/v1/blocks/{height}":                            block,
			"/v1/blocks/{height}/proof":                      block + "/proof",
			"/v1/blocks/{height}/strips/{node}":              block + "/strips/0",
			"/v1/blocks/{height}/places/{from}/{to}/{layer}": block + "/places/0/0/0",
		} {
			described(pattern, cmp.Or(path, pattern))
		}
		control(report.Command{Action: report.Stop, Nodes: []int{0, 3}})
		control(report.Command{Action: report.Wipe, Nodes: []int{1}})
	}
}
