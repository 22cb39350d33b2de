package lesson

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// value is a number or a word. text is how either reads.
type value struct {
	text     string
	number   float64
	isNumber bool
}

func number[T int | uint32 | uint64 | float64](n T) value {
	return value{strconv.FormatFloat(math.Round(float64(n)*10)/10, 'f', -1, 64), float64(n), true}
}

func word(text string) value { return value{text: text} }

// reading is a number that reads as something else, such as a size.
func reading(n float64, text string) value { return value{text, n, true} }

// scope holds the names that "let" has given so far.
type scope map[string]bool

// operand is a number, a 'word', or a fact or a name with an optional offset, such as K-1.
type operand struct {
	source  string
	literal value
	name    string
	offset  float64
}

var (
	numberForm = regexp.MustCompile(`^\d+(\.\d+)?$`)
	nameForm   = regexp.MustCompile(`^([A-Za-z]\w*)([+-]\d+)?$`)
)

func parseOperand(text string, known scope) (operand, error) {
	o := operand{source: text}
	if quoted, ok := strings.CutPrefix(text, "'"); ok && strings.HasSuffix(quoted, "'") {
		o.literal = word(strings.TrimSuffix(quoted, "'"))
		return o, nil
	}
	if n, err := strconv.ParseFloat(text, 64); err == nil && numberForm.MatchString(text) {
		o.literal = number(n)
		return o, nil
	}
	parts := nameForm.FindStringSubmatch(text)
	if parts == nil {
		return o, fmt.Errorf("%q is not a number, a 'word' or a name", text)
	}
	if o.name = parts[1]; facts[o.name] == nil && !known[o.name] {
		return o, fmt.Errorf(`%q is not a fact, and no "let" before it gives that name; a word goes in 'single quotes'`, o.name)
	}
	o.offset, _ = strconv.ParseFloat(parts[2], 64) // 0 if there is none
	return o, nil
}

func (o operand) value(r *Run) value {
	if o.name == "" {
		return o.literal
	}
	v, named := r.names[o.name]
	if !named {
		v = facts[o.name](r)
	}
	if o.offset != 0 && v.isNumber {
		return number(v.number + o.offset)
	}
	return v
}

// whole returns the operand as a whole number from low to high.
func (o operand) whole(r *Run, low, high int) (int, error) {
	v := o.value(r)
	if !v.isNumber || v.number != math.Trunc(v.number) || v.number < float64(low) || v.number > float64(high) {
		return 0, fmt.Errorf("%s must be a whole number from %d to %d here, and is %s", o.source, low, high, v.text)
	}
	return int(v.number), nil
}

// condition compares two operands.
type condition struct {
	left, right operand
	relation    string
}

// relations has the results of [cmp.Compare] for which each holds.
var relations = map[string][]int{"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}

func parseCondition(words []string, known scope) (c condition, err error) {
	if len(words) != 3 || relations[words[1]] == nil {
		return c, fmt.Errorf(`%q is not a condition such as "culprits == 1": put spaces round one of == != < <= > >=`, strings.Join(words, " "))
	}
	c.relation = words[1]
	if c.left, err = parseOperand(words[0], known); err != nil {
		return c, err
	}
	c.right, err = parseOperand(words[2], known)
	return c, err
}

func (c condition) holds(r *Run) bool {
	left, right := c.left.value(r), c.right.value(r)
	if left.isNumber && right.isNumber {
		return slices.Contains(relations[c.relation], cmp.Compare(left.number, right.number))
	}
	// Words are only equal or not.
	return c.relation == "==" && left.text == right.text || c.relation == "!=" && left.text != right.text
}

// explain writes the condition with what its names stand for now.
func (c condition) explain(r *Run) string {
	text := fmt.Sprintf("%s %s %s", c.left.source, c.relation, c.right.source)
	for _, o := range []operand{c.left, c.right} {
		if o.name != "" {
			text += fmt.Sprintf("; %s is %s", o.source, o.value(r).text)
		}
	}
	return text
}

// template is a text with gaps: {name}, or {name noun} for a count, as in "1 node" and "2 nodes".
type template struct {
	text string
	gaps map[string]gap
}

type gap struct {
	operand
	noun string
}

var gapForm = regexp.MustCompile(`\{[^{}]*}`)

func parseTemplate(text string, known scope) (template, *mistake) {
	t := template{text, map[string]gap{}}
	for _, written := range gapForm.FindAllString(text, -1) {
		name, noun, _ := strings.Cut(strings.Trim(written, "{ }"), " ")
		o, err := parseOperand(name, known)
		if err != nil {
			return t, &mistake{"text", "{" + name, err}
		}
		t.gaps[written] = gap{o, noun}
	}
	return t, nil
}

func (t template) fill(r *Run) string {
	return gapForm.ReplaceAllStringFunc(t.text, func(written string) string {
		g := t.gaps[written]
		switch text := g.value(r).text; {
		case g.noun == "":
			return text
		case text == "1":
			return "1 " + g.noun
		default:
			return text + " " + g.noun + "s"
		}
	})
}
