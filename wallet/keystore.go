package wallet

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"weft/chain"
)

const (
	keystoreVariable = "WEFT_KEYSTORE"
	keySuffix        = ".key"
	addressStart     = "weft1"
	maxNameLength    = 32
)

var (
	namePattern   = regexp.MustCompile(fmt.Sprintf(`^[\pL\pN][\pL\pM\pN._-]{0,%d}$`, maxNameLength-1))
	publicPattern = regexp.MustCompile(`(?i)^(` + chain.DevPrefix + `|` + chain.FaucetPrefix + `|` + chain.TrafficPrefix + `)[0-9]+$`)
)

// A Keystore is a folder with keys, pinned geneses and journals. Any number of
// goroutines and processes may use it at once.
type Keystore struct{ dir string }

// Account is an address, with its name if it has one.
type Account struct {
	Name    string        `json:"name,omitempty"`
	Address chain.Address `json:"address"`
	// Public is set for an account of the genesis whose secret anyone can derive.
	Public bool `json:"public_secret"`
}

// Open returns the keystore in a folder, and creates nothing yet. "" stands for
// $WEFT_KEYSTORE, or else weft/wallet in the user's config directory.
func Open(dir string) (*Keystore, error) {
	if dir = cmp.Or(dir, os.Getenv(keystoreVariable)); dir != "" {
		return &Keystore{filepath.Clean(dir)}, nil
	}
	config, err := os.UserConfigDir()
	if err != nil {
		return nil, advise(fmt.Errorf("there is no folder for the wallet: %w", err), "choose one with --keystore or %s", keystoreVariable)
	}
	return &Keystore{filepath.Join(config, "weft", "wallet")}, nil
}

// Dir returns the keystore's folder.
func (k *Keystore) Dir() string { return k.dir }

// IsPublicName reports a name such as "dev3", which is kept for a network's public accounts.
func IsPublicName(name string) bool { return publicPattern.MatchString(strings.TrimSpace(name)) }

// isAddressLike reports text that can only have been meant as an address.
func isAddressLike(text string) bool {
	return strings.HasPrefix(strings.ToLower(text), addressStart) || len([]rune(text)) > 2*maxNameLength
}

// cleanName gives a name the one spelling that its file has.
func cleanName(name string) (string, error) {
	name = norm.NFC.String(strings.TrimSpace(name))
	// IsLocal turns down the names of devices on Windows.
	if !namePattern.MatchString(name) || !filepath.IsLocal(name) || isAddressLike(name) {
		return "", advise(fmt.Errorf("%.40q cannot be the name of a key", name),
			"use up to %d letters, digits, dots, dashes and underscores; start with a letter or a digit, and not with %q", maxNameLength, addressStart)
	}
	return name, nil
}

func (k *Keystore) keyPath(name string) string { return filepath.Join(k.dir, name+keySuffix) }

// List returns the keys by name. If some files cannot be read, it returns the
// others along with the error.
func (k *Keystore) List() ([]Account, error) {
	entries, err := os.ReadDir(k.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("reading the keystore: %w", err)
	}
	var accounts []Account
	var failures []error
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), keySuffix); ok && !strings.HasPrefix(name, ".") {
			if account, err := k.Account(name); err != nil {
				failures = append(failures, err)
			} else {
				accounts = append(accounts, account)
			}
		}
	}
	return accounts, errors.Join(failures...)
}

// Account returns the address of a stored key. It needs no passphrase.
func (k *Keystore) Account(name string) (Account, error) {
	name, file, err := k.read(name)
	return Account{Name: name, Address: file.Address}, err
}

// Resolve reads an address or the name of a stored key. Public accounts depend
// on the network: see [Network.Resolve].
func (k *Keystore) Resolve(text string) (Account, error) {
	address, err := chain.ParseAddress(text)
	if text = strings.TrimSpace(text); err == nil || isAddressLike(text) {
		return Account{Address: address}, err
	}
	return k.Account(text)
}

func (k *Keystore) read(name string) (string, keyFile, error) {
	name, err := cleanName(name)
	if err != nil {
		return "", keyFile{}, err
	}
	data, err := readFile(k.keyPath(name), maxKeyFileSize)
	if errors.Is(err, fs.ErrNotExist) {
		return "", keyFile{}, advise(fmt.Errorf("there is no key named %q in %s", name, k.dir),
			`"weft wallet list" shows the names, and "weft wallet new %s" makes one`, name)
	} else if err != nil {
		return "", keyFile{}, fmt.Errorf("reading the key %q: %w", name, err)
	}
	file, err := decodeVersioned[keyFile](data, keyFileVersion)
	if err != nil {
		return "", keyFile{}, fmt.Errorf("the key file %s cannot be read: %w", k.keyPath(name), err)
	}
	return name, file, nil
}

// CheckNewName reports why Create would refuse a name, before any secret is asked for.
func (k *Keystore) CheckNewName(name string) error {
	name, err := cleanName(name)
	if err != nil {
		return err
	}
	if IsPublicName(name) {
		return advise(fmt.Errorf("the name %q is kept for a public account", name), "choose another name")
	}
	if _, err := os.Lstat(k.keyPath(name)); err == nil {
		return k.nameTaken(name)
	}
	return nil
}

func (k *Keystore) nameTaken(name string) error {
	return advise(fmt.Errorf("a key named %q already exists in %s", name, k.dir), "choose another name: a key is never overwritten")
}

// Create stores a new or restored phrase under a passphrase. It takes about a
// second, and never overwrites a key.
func (k *Keystore) Create(name string, phrase Phrase, passphrase string) (Account, error) {
	if err := k.CheckNewName(name); err != nil {
		return Account{}, err
	}
	name, _ = cleanName(name)
	file, err := sealKey(phrase, passphrase)
	if err != nil {
		return Account{}, err
	}
	if err := k.makePrivate(); err != nil {
		return Account{}, fmt.Errorf("making the keystore: %w", err)
	}
	if err := createFile(k.keyPath(name), encodeJSON(file)); errors.Is(err, fs.ErrExist) {
		return Account{}, k.nameTaken(name)
	} else if err != nil {
		return Account{}, fmt.Errorf("writing the key: %w", err)
	}
	return Account{Name: name, Address: file.Address}, nil
}

// makePrivate creates the folder, or closes an existing one to other users. One
// that holds other things too, such as a home folder, keeps its mode.
func (k *Keystore) makePrivate() error {
	if err := makeFolder(k.dir); err != nil {
		return err
	}
	entries, err := os.ReadDir(k.dir)
	foreign := func(e fs.DirEntry) bool { return e.Name() != networksFolder && filepath.Ext(e.Name()) != keySuffix }
	if err != nil || slices.ContainsFunc(entries, foreign) {
		return err
	}
	// A mounted volume may belong to someone else. The key's own mode still guards it.
	if err := os.Chmod(k.dir, privateFolder); !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return nil
}

// Unlock decrypts a stored key, which takes about a second.
func (k *Keystore) Unlock(name, passphrase string) (*chain.Key, error) {
	name, file, err := k.read(name)
	if err != nil {
		return nil, err
	}
	key, err := file.open(passphrase)
	if errors.Is(err, ErrWrongPassphrase) {
		return nil, advise(fmt.Errorf("%w for %q", err, name),
			`spaces and capitals count; if it is lost, "weft wallet restore" brings the key back from its phrase`)
	} else if err != nil {
		return nil, fmt.Errorf("the key file %s is damaged: %w", k.keyPath(name), err)
	}
	return key, nil
}
