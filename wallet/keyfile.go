package wallet

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"

	"weft/chain"
)

const (
	keyFileVersion = 1
	maxKeyFileSize = 64 << 10
	// maxWorkFactor bounds what a key file can make scrypt spend: 1 GB, four
	// times the cost of the files that age writes.
	maxWorkFactor = 20
)

// keyFile is a stored key. The address is in the clear, so that only spending
// needs the passphrase.
type keyFile struct {
	Version int           `json:"version"`
	Address chain.Address `json:"address"`
	// Sealed is the phrase as an armoured age file, which the age tool opens too.
	Sealed string `json:"encrypted_phrase"`
}

func sealKey(phrase Phrase, passphrase string) (keyFile, error) {
	if phrase == (Phrase{}) {
		return keyFile{}, errors.New("the phrase is empty")
	}
	if passphrase == "" {
		return keyFile{}, errEmptyPassphrase
	}
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return keyFile{}, err
	}
	var sealed strings.Builder
	armoured := armor.NewWriter(&sealed)
	w, err := age.Encrypt(armoured, recipient)
	if err != nil {
		return keyFile{}, fmt.Errorf("encrypting the key: %w", err)
	}
	_, err = io.WriteString(w, phrase.text+"\n")
	if err := errors.Join(err, w.Close(), armoured.Close()); err != nil {
		return keyFile{}, fmt.Errorf("encrypting the key: %w", err)
	}
	return keyFile{keyFileVersion, phrase.Key().Address(), sealed.String()}, nil
}

func (f keyFile) open(passphrase string) (*chain.Key, error) {
	identity, err := age.NewScryptIdentity(passphrase)
	if err != nil {
		return nil, ErrWrongPassphrase // it is empty
	}
	identity.SetMaxWorkFactor(maxWorkFactor)
	r, err := age.Decrypt(armor.NewReader(strings.NewReader(f.Sealed)), identity)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return nil, ErrWrongPassphrase
	} else if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	phrase, err := ParsePhrase(text)
	if err != nil {
		return nil, errors.New("it does not hold a phrase") // the cause would quote a secret
	}
	key := phrase.Key()
	if key.Address() != f.Address {
		return nil, fmt.Errorf("its address was changed: the key's own is %s", key.Address())
	}
	return key, nil
}
