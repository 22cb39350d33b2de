package chain

import (
	"weft/chain/usertext"
)

// ParseGenesis reads and validates a genesis in JSON, as any editor saves it.
func ParseGenesis(data []byte) (*Genesis, error) {
	if version := usertext.Version(data); version > genesisVersion {
		return nil, (&Genesis{Version: version}).Validate()
	}
	g, err := usertext.DecodeJSON[Genesis](data)
	if err != nil {
		return nil, err
	}
	if err := g.Validate(); err != nil {
		return nil, err
	}
	return &g, nil
}
