package home

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"
)

func TestLayoutTakesNamesAndBothFamilies(t *testing.T) {
	configs := must(Layout([]string{"A.example", " a.example ", "192.0.2.1", "2001:DB8::1", "[2001:db8::2]:9000", "[::1]", "localhost"}, 7900, 7545))
	peers := []string{"a.example:7900", "a.example:7901", "192.0.2.1:7900", "[2001:db8::1]:7900", "[2001:db8::2]:9000", "[::1]:7900", "localhost:7901"}
	want := []Config{
		{":7900", "127.0.0.1:7545", peers},
		{":7901", "127.0.0.1:7546", peers},
		{"0.0.0.0:7900", "127.0.0.1:7545", peers},
		{"[::]:7900", "127.0.0.1:7545", peers},
		{"[::]:9000", "127.0.0.1:7545", peers},
		{"[::1]:7900", "127.0.0.1:7545", peers},
		{"127.0.0.1:7901", "127.0.0.1:7546", peers},
	}
	if !reflect.DeepEqual(configs, want) {
		t.Errorf("got %v", configs)
	}
}

func TestLayoutRefusesWhatCouldNotRun(t *testing.T) {
	for hosts, want := range map[string]string{
		"a,,b":             `"" is neither a host name nor an IP address`,
		"192.0.2.256":      "neither a host name nor an IP address",
		"http://a.example": "is not a number from 1 to 65535",
		"a:0":              "is not a number from 1 to 65535",
		"0.0.0.0":          "names no host that others can reach",
		"a:9000,a:9000":    "node 1 would need port 9000 of a, which node 0 already has",
		"a:9000,a:7545":    "node 1 would need port 7545 of a, which node 0 already has",
		"a,a":              "node 1 would need port 65536",
	} {
		if _, err := Layout(strings.Split(hosts, ","), 65535, 7545); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", hosts, err, want)
		}
	}
}

func TestComposeGivesEachNodeItsOwnHomeAndPort(t *testing.T) {
	n, out := newNetwork(1), t.TempDir()
	configs := must(ComposeLayout(4, 7900, 8000))
	path := must(CreateCompose(out, n.genesis, n.secrets, configs))
	var file struct {
		Services map[string]struct {
			User           string
			Volumes, Ports []string
			Healthcheck    struct{ Test []string }
		}
	}
	if err := yaml.Unmarshal(must(os.ReadFile(path)), &file); err != nil || len(file.Services) != 4 {
		t.Fatalf("%d services, %v", len(file.Services), err)
	}
	for i, peer := range must(Open(NodeDir(out, 0))).Config.Peers {
		s := file.Services[strings.TrimSuffix(peer, ":7900")]
		got := fmt.Sprint(s.Volumes, s.Ports, s.Healthcheck.Test)
		if want := fmt.Sprintf("[./node%d:/weft-home] [127.0.0.1:%d:7545] [CMD /weft status --api 127.0.0.1:7545]", i, 8000+i); got != want {
			t.Errorf("%s has %s, want %s", peer, got, want)
		}
		if s.User == "" || strings.HasPrefix(s.User, "0:") {
			t.Errorf("%s runs as %q", peer, s.User)
		}
	}
	if !strings.Contains(string(must(os.ReadFile("../../Dockerfile"))), fmt.Sprintf("USER %d:", imageUser)) {
		t.Error("the image has another user")
	}
	if _, err := CreateCompose(out, n.genesis, n.secrets, configs); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second time: %v", err)
	}
}
