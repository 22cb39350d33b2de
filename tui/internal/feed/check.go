package feed

import (
	"errors"
	"fmt"

	"weft/chain"
	"weft/node/report"
)

// Check refuses a snapshot whose parts do not fit the network's shape. A
// snapshot can come from any server, and the screens index by that shape.
func Check(rules *chain.Rules, s *report.Snapshot) error {
	if s.Status.Nodes != rules.Nodes || s.Status.Shards != rules.Shards || len(s.Nodes) != rules.Nodes {
		return errors.New("the snapshot is of another shape than the genesis")
	}
	headers, nodes := []*chain.Header{s.Round.Header}, []int{s.Status.Node}
	if s.Coding != nil {
		if s.Coding.Header == nil {
			return errors.New("the snapshot has a node's coding without its header")
		}
		headers, nodes = append(headers, s.Coding.Header), append(nodes, s.Coding.Node)
	}
	for _, node := range nodes {
		if node < 0 || node >= rules.Nodes {
			return fmt.Errorf("the snapshot names node %d, of %d", node, rules.Nodes)
		}
	}
	for _, header := range headers {
		if header == nil {
			continue
		}
		if err := rules.CheckShape(header); err != nil {
			return fmt.Errorf("the snapshot has a malformed header: %w", err)
		}
	}
	return nil
}
