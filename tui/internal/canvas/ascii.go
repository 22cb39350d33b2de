package canvas

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// lookalikes has an ASCII stand-in for each symbol that the console draws.
// Those that line up in grids have one of a single character.
var lookalikes = map[rune]string{
	'─': "-", '│': "|", '╭': "+", '╮': "+", '╰': "+", '╯': "+",
	'┌': "+", '┐': "+", '└': "+", '┘': "+", '├': "+", '┤': "+", '┬': "+", '┴': "+", '┼': "+",
	'━': "=", '┃': "#", '┏': "#", '┓': "#", '┗': "#", '┛': "#",
	'█': "#", '▓': "%", '▒': "+", '░': ".", '▌': "|",
	'▁': "_", '▂': "_", '▃': "-", '▄': "-", '▅': "=", '▆': "=", '▇': "#",
	'■': "#", '□': "=", '◇': "o", '●': "@", '○': "o", '★': "*", '☆': "+", '✓': "v", '✗': "x", '⊘': "/", '↻': "r",
	'▶': ">", '▸': ">", '◂': "<", '▾': "v", '▴': "^", '‖': "=", '•': "*",
	'→': ">", '←': "<", '↑': "^", '↓': "v", '·': ".", '…': "~", '−': "-", '–': "-", '×': "x",
	'“': `"`, '”': `"`, '‘': "'", '’': "'", '²': "2", noBreakSpace: " ",
	'≥': ">=", '≤': "<=", '≠': "!=", 'π': "pi", 'λ': "lambda", 'τ': "tau", 'µ': "u",
}

func toASCII(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r <= unicode.MaxASCII {
			out.WriteRune(r)
		} else if lookalike, ok := lookalikes[r]; ok {
			out.WriteString(lookalike)
		} else if base := norm.NFKD.String(string(r))[0]; base <= unicode.MaxASCII {
			out.WriteByte(base) // é is e, and ₂ is 2
		} else if !unicode.IsMark(r) {
			out.WriteByte('?')
		}
	}
	return out.String()
}
