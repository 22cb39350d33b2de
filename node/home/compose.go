package home

import (
	"bytes"
	_ "embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"text/template"

	"weft/chain"
)

const (
	composeName = "compose.yaml"
	// imageUser is the USER of the Dockerfile.
	imageUser = 65532
)

//go:embed compose.yaml.tmpl
var composeTemplate string

// ComposeLayout is [Layout] for a container for each node. A config's API is
// where the container's is published, on the host's loopback.
func ComposeLayout(nodes, basePort, apiPort int) ([]Config, error) {
	hosts := make([]string, nodes)
	for i := range hosts {
		hosts[i] = nodePrefix + strconv.Itoa(i)
	}
	configs, err := Layout(hosts, basePort, apiPort)
	if err != nil {
		return nil, err
	}
	for i := range configs {
		if err := checkPort(i, apiPort+i); err != nil {
			return nil, err
		}
		configs[i].API = join(loopback, apiPort+i)
	}
	return configs, nil
}

// CreateCompose is [CreateNetwork] for the configs of [ComposeLayout]. It also
// writes a Docker Compose file, and returns its path.
//
// A container's volume is its home itself. A copy in a named volume would leave
// a stale safety record behind, from which a node could vote twice.
func CreateCompose(out string, g *chain.Genesis, secrets []chain.Secrets, configs []Config) (string, error) {
	path := filepath.Join(out, composeName)
	if exists(path) {
		return "", occupied(path)
	}
	// The keys have mode 0600, so a container runs as their owner, who must not be root.
	user, group := os.Getuid(), os.Getgid()
	handOver := user == 0
	if user <= 0 {
		user, group = imageUser, imageUser
	}
	var file bytes.Buffer
	err := template.Must(template.New(composeName).Parse(composeTemplate)).Execute(&file, struct {
		ChainID     chain.Hash
		User, Group int
		Configs     []Config
	}{g.ID(), user, group, configs})
	if err == nil {
		err = CreateNetwork(out, g, secrets, configs)
	}
	for i := 0; err == nil && handOver && i < g.Nodes; i++ {
		err = filepath.WalkDir(NodeDir(out, i), func(path string, _ fs.DirEntry, err error) error {
			if err == nil {
				err = os.Lchown(path, user, group)
			}
			if err != nil {
				return fmt.Errorf("giving the homes to the containers' user: %w", err)
			}
			return nil
		})
	}
	if err != nil {
		return "", err
	}
	return path, writeNew(path, file.Bytes(), 0o644)
}
