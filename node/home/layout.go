package home

import (
	"fmt"
	"math"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

// Layout places one node on each of hosts, which may repeat. A host is a name,
// an IPv4 address or an IPv6 address, with or without a port.
//
// The first node on a host listens on basePort and serves its API on apiPort,
// on loopback; the second takes the next port of each, and so on.
func Layout(hosts []string, basePort, apiPort int) ([]Config, error) {
	configs, peers := make([]Config, len(hosts)), make([]string, len(hosts))
	onHost, taken := map[string]int{}, map[string]int{}
	for i, entry := range hosts {
		host, port, err := splitHost(entry)
		if err != nil {
			return nil, err
		}
		machine, bind := locate(host)
		if port == 0 {
			port = basePort + onHost[machine]
		}
		api := apiPort + onHost[machine]
		onHost[machine]++
		for _, p := range []int{port, api} {
			if err := checkPort(i, p); err != nil {
				return nil, err
			}
			if other, ok := taken[join(machine, p)]; ok {
				return nil, fmt.Errorf("node %d would need port %d of %s, which node %d already has", i, p, host, other)
			}
			taken[join(machine, p)] = i
		}
		peers[i] = join(host, port)
		if err := checkAddress(peers[i], true); err != nil {
			return nil, err
		}
		configs[i] = Config{Listen: join(bind, port), API: join(loopback, api), Peers: peers}
	}
	return configs, nil
}

func checkPort(node, port int) error {
	if port < 1 || port > math.MaxUint16 {
		return fmt.Errorf("node %d would need port %d, and ports run from 1 to %d", node, port, math.MaxUint16)
	}
	return nil
}

const loopback = "127.0.0.1"

// locate returns a name for the host's machine, and the address to bind there.
// Off loopback that is every interface, as a public address is often not the machine's own.
func locate(host string) (machine, bind string) {
	switch ip, err := netip.ParseAddr(host); {
	case host == "localhost":
		return loopback, loopback
	case err != nil:
		return host, "" // both families, as a name may stand for either
	case ip.IsLoopback():
		return loopback, host
	case ip.Is6():
		return host, "::"
	}
	return host, "0.0.0.0"
}

func join(host string, port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }

// splitHost returns port 0 if the entry has none.
func splitHost(entry string) (host string, port int, err error) {
	entry = strings.TrimSpace(entry)
	host, digits, err := net.SplitHostPort(entry)
	if err != nil {
		host = strings.TrimSuffix(strings.TrimPrefix(entry, "["), "]")
	} else if err := checkAddress(entry, true); err != nil {
		return "", 0, err
	} else {
		port, _ = strconv.Atoi(digits)
	}
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.String(), port, nil
	}
	return strings.ToLower(host), port, checkHost(host)
}
