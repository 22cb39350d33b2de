package chain

import (
	"weft/chain/lagrange"
)

// Rules is a valid genesis with what follows from it. It never changes, and is
// safe for concurrent use.
type Rules struct {
	Params
	Genesis *Genesis
	ChainID Hash
	Code    *lagrange.Code
}

// NewRules validates g, which must not change afterwards.
func NewRules(g *Genesis) (*Rules, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	return &Rules{Params: g.Params, Genesis: g, ChainID: g.ID(), Code: lagrange.NewCode(g.Nodes, g.Shards)}, nil
}

// points returns where the given nodes sit in the field.
func (r *Rules) points(nodes []int) []byte {
	points := make([]byte, len(nodes))
	for i, node := range nodes {
		points[i] = r.Code.Point(node)
	}
	return points
}

// communityPoints returns where the communities sit in the field.
func (r *Rules) communityPoints() []byte {
	points := make([]byte, r.Shards)
	for k := range points {
		points[k] = byte(k)
	}
	return points
}

// cut divides data into equal parts.
func cut(data []byte, parts int) [][]byte {
	size := len(data) / parts
	pieces := make([][]byte, parts)
	for i := range pieces {
		pieces[i] = data[i*size : (i+1)*size : (i+1)*size]
	}
	return pieces
}
