package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"weft/wallet"
)

// stdinName stands for standard input or output where a file is asked for.
const stdinName = "-"

// readInput reads a file, or standard input, up to one byte past a limit: the
// parser then sees that it is too long.
func readInput(command *cobra.Command, path string, limit int64) ([]byte, error) {
	return interruptible(command.Context(), func() ([]byte, error) {
		source := command.InOrStdin()
		if path != stdinName {
			file, err := os.Open(path)
			if err != nil {
				return nil, err
			}
			defer file.Close()
			source = file
		}
		return io.ReadAll(io.LimitReader(source, limit+1))
	})
}

// interruptible lets Ctrl-C end a read that nothing else can. The process exits soon after.
func interruptible(ctx context.Context, read func() ([]byte, error)) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func canPrompt() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

// passphraseSource is a file if one is given, or else the terminal.
type passphraseSource struct{ path string }

func addPassphraseFlag(command *cobra.Command) *passphraseSource {
	s := new(passphraseSource)
	command.Flags().StringVar(&s.path, "passphrase-file", "", "read the passphrase from a `file`, or - for standard input, instead of asking")
	return s
}

// check fails early where read could not ask.
func (s *passphraseSource) check() error {
	if s.path == "" && !canPrompt() {
		return withHint(usageErrorf("a passphrase is needed, and there is no terminal to ask on"), "put it in a file, and pass that with --passphrase-file")
	}
	return nil
}

func (s *passphraseSource) read(command *cobra.Command, prompt string) (string, error) {
	if err := s.check(); err != nil {
		return "", err
	}
	if s.path == "" {
		return askHidden(command, prompt)
	}
	data, err := readInput(command, s.path, wallet.MaxSecretSize)
	if err != nil {
		return "", fmt.Errorf("reading the passphrase: %w", err)
	}
	return wallet.ParsePassphrase(data)
}

// choose is read for a new passphrase, which is typed twice.
func (s *passphraseSource) choose(command *cobra.Command, name string) (string, error) {
	passphrase, err := s.read(command, fmt.Sprintf("Choose a passphrase for %s: ", name))
	switch {
	case !utf8.ValidString(passphrase):
		walletNote(command, "the passphrase is not UTF-8 text, so only these very bytes will unlock the key")
	case strings.TrimSpace(passphrase) != passphrase:
		walletNote(command, "the passphrase starts or ends with white space, which counts as part of it")
	}
	if err != nil || s.path != "" || passphrase == "" {
		return passphrase, err
	}
	again, err := askHidden(command, "Type it again: ")
	if err == nil && again != passphrase {
		err = withHint(errors.New("the two passphrases differ"), "nothing was saved; try again")
	}
	return passphrase, err
}

func askHidden(command *cobra.Command, prompt string) (string, error) {
	terminal := int(os.Stdin.Fd())
	state, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	fmt.Fprint(command.ErrOrStderr(), prompt)
	typed, err := interruptible(command.Context(), func() ([]byte, error) { return term.ReadPassword(terminal) })
	fmt.Fprintln(command.ErrOrStderr())
	// An interrupted read has left the echo off.
	if err = errors.Join(err, term.Restore(terminal, state)); err != nil {
		return "", fmt.Errorf("reading the passphrase: %w", err)
	}
	return string(typed), nil
}

// readPhrase takes a file if one is given, or else standard input.
func readPhrase(command *cobra.Command, path string) (wallet.Phrase, error) {
	var data []byte
	var err error
	switch {
	case path != "":
		data, err = readInput(command, path, wallet.MaxSecretSize)
	case canPrompt():
		fmt.Fprintln(command.ErrOrStderr(), "Type or paste the recovery phrase, and end it with an empty line:")
		data, err = interruptible(command.Context(), func() ([]byte, error) { return typedPhrase(os.Stdin) })
	default:
		data, err = readInput(command, stdinName, wallet.MaxSecretSize)
	}
	if err != nil {
		return wallet.Phrase{}, fmt.Errorf("reading the phrase: %w", err)
	}
	return wallet.ParsePhrase(data)
}

// typedPhrase reads up to an empty line. It cannot stop at the first valid phrase,
// because one long phrase in sixteen starts with a valid short one. An empty line
// after too few words is taken for spacing, unless another follows.
func typedPhrase(terminal io.Reader) ([]byte, error) {
	const shortestPhrase = 12
	var text []byte
	lines, blanks := bufio.NewScanner(io.LimitReader(terminal, wallet.MaxSecretSize+1)), 0
	for lines.Scan() {
		text = append(append(text, lines.Bytes()...), '\n')
		if blanks++; len(bytes.TrimSpace(lines.Bytes())) > 0 {
			blanks = 0
		}
		words := bytes.FieldsFunc(bytes.ToLower(text), func(r rune) bool { return r < 'a' || r > 'z' })
		if blanks > 1 || blanks == 1 && len(words) >= shortestPhrase {
			break
		}
	}
	return text, lines.Err()
}
