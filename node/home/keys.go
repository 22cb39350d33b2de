package home

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"fmt"

	"weft/chain"
	"weft/chain/threshold"
	"weft/chain/usertext"
)

const keysVersion = 1

type keysFile struct {
	Version int `json:"version"`
	// ChainID lets keys and a genesis that were mixed up be told from keys that were damaged.
	ChainID chain.Hash `json:"chain_id"`
	Node    int        `json:"node"`
	// Identity is not a chain.Hex, whose errors quote the text.
	Identity string           `json:"identity"`
	Pi       threshold.Secret `json:"pi"`
	Lambda   threshold.Secret `json:"lambda"`
	Tau      threshold.Secret `json:"tau"`
}

func newKeysFile(chainID chain.Hash, s chain.Secrets) keysFile {
	return keysFile{keysVersion, chainID, s.Node, hex.EncodeToString(s.Identity), s.Pi, s.Lambda, s.Tau}
}

// parseKeys accepts only the secrets of one of g's validators.
func parseKeys(data []byte, g *chain.Genesis) (chain.Secrets, error) {
	file, err := decodeVersioned(data, keysVersion, usertext.DecodeJSON[keysFile])
	if err != nil {
		return chain.Secrets{}, err
	}
	if id := g.ID(); file.ChainID != id {
		return chain.Secrets{}, &problem{
			message: fmt.Sprintf("these keys belong to another genesis: they are for chain %.12s, and %s is chain %.12s", file.ChainID, genesisName, id),
			hint:    "put back the " + genesisName + " that was written with them; any change to what a genesis says makes another chain",
		}
	}
	if file.Node < 0 || file.Node >= g.Nodes {
		return chain.Secrets{}, fmt.Errorf("these keys are for node %d, and the genesis has nodes 0 to %d", file.Node, g.Nodes-1)
	}
	seed, err := hex.DecodeString(file.Identity)
	if err != nil || len(seed) != ed25519.SeedSize {
		return chain.Secrets{}, errors.New(`"identity" must be 64 hexadecimal digits`)
	}
	var stranger string
	switch i := file.Node; {
	case !bytes.Equal(ed25519.NewKeyFromSeed(seed)[ed25519.SeedSize:], g.Validators[i]):
		stranger = "identity"
	case file.Pi.Public() != g.Pi.Members[i]:
		stranger = "pi"
	case file.Lambda.Public() != g.Lambda.Members[i]:
		stranger = "lambda"
	case file.Tau.Public() != g.Tau.Members[i]:
		stranger = "tau"
	default:
		return chain.Secrets{Node: i, Identity: seed, Pi: file.Pi, Lambda: file.Lambda, Tau: file.Tau}, nil
	}
	return chain.Secrets{}, &problem{
		message: fmt.Sprintf("the %s key does not belong to node %d of the genesis", stranger, file.Node),
		hint:    "restore " + keysName + " from a copy of this node's home",
	}
}
