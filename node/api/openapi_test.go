package api

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"weft/chain"
	"weft/node/report"
)

func loadDescription(t *testing.T) *openapi3.T {
	doc := must(openapi3.NewLoader().LoadFromData(ask(handlerFor(&fake{}, guard{}), "GET /v1/openapi.json", nil).Body.Bytes()))
	if err := doc.Validate(t.Context()); err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestTheDescriptionHasExactlyTheServersRoutes(t *testing.T) {
	var described, served []string
	for path, item := range loadDescription(t).Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	for _, r := range handlerFor(&fake{}, guard{}).routes {
		served = append(served, r.method+" "+r.path)
	}
	slices.Sort(described)
	if slices.Sort(served); !slices.Equal(described, served) {
		t.Errorf("described: %q\nserved: %q", described, served)
	}
}

func TestTheManualHasEveryRouteAndCode(t *testing.T) {
	manual := string(must(os.ReadFile("../../docs/cli-and-api.md")))
	for _, r := range handlerFor(&fake{}, guard{}).routes {
		if !strings.Contains(manual, "| `"+r.method+" "+r.path) {
			t.Errorf("%s has no row", r.path)
		}
	}
	for code, status := range statusOf {
		if !regexp.MustCompile(fmt.Sprintf("\\| %d \\|[^|]*`%s`", status, code)).MatchString(manual) {
			t.Errorf("%s has no row under %d", code, status)
		}
	}
}

func TestTheDescriptionHasExactlyTheServersNames(t *testing.T) {
	schemas := loadDescription(t).Components.Schemas
	words := func(list any) []string { return slices.Sorted(strings.FieldsSeq(strings.Trim(fmt.Sprint(list), "[]"))) }
	for name, want := range map[string]any{
		"Action": report.Actions(), "Behaviour": report.Behaviours(), "Attack": report.Attacks(), "Code": slices.Collect(maps.Keys(statusOf)),
	} {
		if got := words(schemas[name].Value.Enum); !slices.Equal(got, words(want)) {
			t.Errorf("%s is described as %v, and is %v", name, got, words(want))
		}
	}
}

// fieldLog notes, for each object's schema, which of its fields have been seen in a value.
type fieldLog map[*openapi3.Schema]map[string]bool

func (l fieldLog) check(t *testing.T, where string, schema *openapi3.Schema, data []byte) {
	var value any
	if err := json.Unmarshal(data, &value); err != nil {
		t.Errorf("%s: %v", where, err)
	} else if err := schema.VisitJSON(value); err != nil {
		t.Errorf("%s: %.400v", where, err)
	}
	l.walk(t, where, schema, value)
}

func (l fieldLog) walk(t *testing.T, where string, schema *openapi3.Schema, value any) {
	if len(schema.AllOf) == 1 {
		schema = schema.AllOf[0].Value
	}
	if items, ok := value.([]any); ok && schema.Items != nil {
		for _, item := range items {
			l.walk(t, where, schema.Items.Value, item)
		}
	}
	object, _ := value.(map[string]any)
	for key, member := range object {
		if l[schema] == nil {
			l[schema] = map[string]bool{}
		}
		l[schema][key] = true
		if field := cmp.Or(schema.Properties[key], schema.AdditionalProperties.Schema); field != nil {
			l.walk(t, where+"."+key, field.Value, member)
		} else if len(schema.Properties) > 0 {
			t.Errorf("%s has the field %q, which is not described", where, key)
		}
	}
}

// example gives a request for an operation, with every parameter that is described.
func example(method, path string, operation *openapi3.Operation) (line, body string) {
	values := map[string]string{"address": owner.String(), "coin": "0:9", "id": chain.Hash{7}.String(), "action": "faucet"}
	var query []string
	for _, p := range operation.Parameters {
		name := p.Value.Name
		if value := cmp.Or(values[name], "1"); p.Value.In == "path" {
			path = strings.Replace(path, "{"+name+"}", value, 1)
		} else {
			query = append(query, name+"="+value)
		}
	}
	bodies := map[string]any{
		"submit":      submitRequest{payment.Bytes()},
		"submitBatch": batchRequest{[]chain.Hex{payment.Bytes()}},
		"settlements": full[settlementsRequest](),
		"control":     full[controlRequest](),
	}
	if value, ok := bodies[operation.OperationID]; ok {
		body = string(must(json.Marshal(value)))
	}
	return method + " " + path + "?" + strings.Join(query, "&"), body
}

func TestEveryAnswerHasTheDescribedShape(t *testing.T) {
	doc, seen := loadDescription(t), fieldLog{}
	refusal := full[*chain.Refusal]()
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			line, body := example(method, path, operation)
			if operation.RequestBody != nil {
				seen.check(t, path+" request", operation.RequestBody.Value.Content[jsonType].Schema.Value, []byte(body))
			}
			for i, service := range []*fake{{}, {bare: true}, {refusal: refusal}, {err: refusal}} {
				service.events = ended()
				w := ask(handlerFor(service, guard{}), line, strings.NewReader(body))
				response := operation.Responses.Status(w.Code)
				if w.Code >= http.StatusBadRequest && i > 0 {
					response = operation.Responses.Default()
				}
				if response == nil || response.Value.Content.Get(w.Header().Get("Content-Type")) == nil {
					t.Errorf("%s: %d %s is not described: %.200s", line, w.Code, w.Header().Get("Content-Type"), w.Body)
				} else if content := response.Value.Content[jsonType]; content != nil {
					seen.check(t, path, content.Schema.Value, w.Body.Bytes())
				}
			}
			// The refusal of an unknown parameter lists the known ones.
			if w := ask(handlerFor(&fake{events: ended()}, guard{}), line+"&bogus=1", strings.NewReader(body)); w.Code == http.StatusBadRequest {
				_, known, _ := strings.Cut(strings.TrimSuffix(w.Body.String(), "\"}}\n"), "this route takes ")
				for name := range strings.SplitSeq(known, ", ") {
					if operation.Parameters.GetByInAndName("query", name) == nil {
						t.Errorf("%s takes %q, which is not described", path, name)
					}
				}
			}
		}
	}
	for name, schema := range doc.Components.Schemas {
		for field := range schema.Value.Properties {
			if !seen[schema.Value][field] {
				t.Errorf("%s.%s is described, and never sent", name, field)
			}
		}
	}
}
