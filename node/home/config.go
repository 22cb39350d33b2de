package home

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"

	"github.com/pelletier/go-toml/v2"

	"weft/chain/usertext"
)

const configVersion = 1

// Config is what an operator may change. Every address is host:port. The homes
// of a testnet, which picks its ports anew at each start, leave it all empty.
type Config struct {
	Listen string   `toml:"listen" comment:"Where this node listens for the other nodes."`
	API    string   `toml:"api" comment:"Where it serves wallets and dashboards. --api overrides this."`
	Peers  []string `toml:"peers,multiline" comment:"Where each node is reached, by node number, this one included."`
}

type configFile struct {
	Version int `toml:"version"`
	Config
}

func (c Config) encode() ([]byte, error) { return toml.Marshal(configFile{configVersion, c}) }

func parseConfig(data []byte, nodes int) (Config, error) {
	file, err := decodeVersioned(data, configVersion, usertext.DecodeTOML[configFile])
	if err != nil {
		return Config{}, err
	}
	return file.Config, file.validate(nodes)
}

func (c Config) validate(nodes int) error {
	for _, own := range [][2]string{{"listen", c.Listen}, {"api", c.API}} {
		if err := checkAddress(own[1], false); own[1] != "" && err != nil {
			return fmt.Errorf("%q: %w", own[0], err)
		}
	}
	if len(c.Peers) != 0 && len(c.Peers) != nodes {
		return fmt.Errorf(`"peers" has %d addresses, and the genesis has %d nodes: list every node, this one included`, len(c.Peers), nodes)
	}
	seen := make(map[string]int, nodes)
	for i, peer := range c.Peers {
		if err := checkAddress(peer, true); err != nil {
			return fmt.Errorf(`"peers", node %d: %w`, i, err)
		}
		if first, ok := seen[peer]; ok {
			return fmt.Errorf(`"peers": nodes %d and %d are both at %s`, first, i, peer)
		}
		seen[peer] = i
	}
	return nil
}

// checkAddress lets an address that is only listened on leave out the host, or have port 0.
func checkAddress(address string, dialled bool) error {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("%.80q is not host:port, such as 192.0.2.1:7900 or [2001:db8::1]:7900", address)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || dialled && n == 0 {
		return fmt.Errorf("the port of %.80q is not a number from 1 to 65535", address)
	}
	if ip, err := netip.ParseAddr(host); host == "" || err == nil && ip.IsUnspecified() {
		if dialled {
			return fmt.Errorf("%.80q names no host that others can reach", address)
		}
		return nil
	}
	return checkHost(host)
}

// hostName wants a letter in the last label, so that a mistyped IPv4 address is not taken for a name.
var hostName = regexp.MustCompile(`^(\w[\w-]{0,62}\.)*[\w-]*[A-Za-z][\w-]*\.?$`)

func checkHost(host string) error {
	if _, err := netip.ParseAddr(host); err != nil && !hostName.MatchString(host) {
		return fmt.Errorf("%.80q is neither a host name nor an IP address", host)
	}
	return nil
}
