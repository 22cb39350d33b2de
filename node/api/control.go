package api

import (
	"fmt"
	"net/http"
	"slices"

	"weft/chain"
	"weft/node/report"
)

// controlRequest tells a pace or a rate of 0 from one that was left out.
type controlRequest struct {
	report.Command
	PaceMS *float64 `json:"pace_ms,omitempty"`
	TPS    *float64 `json:"tps,omitempty"`
}

func newControlRequest(c report.Command) controlRequest {
	body := controlRequest{Command: c}
	switch c.Action {
	case report.Pace:
		body.PaceMS = &c.PaceMS
	case report.Traffic:
		body.TPS = &c.TPS
	}
	return body
}

// command checks that the action has its arguments. Their values are the service's to judge.
func (body controlRequest) command(action report.Action) (report.Command, error) {
	c := body.Command
	c.Action = action
	if body.PaceMS != nil {
		c.PaceMS = *body.PaceMS
	}
	if body.TPS != nil {
		c.TPS = *body.TPS
	}
	var example string
	switch onNodes := []report.Action{report.Stop, report.Start, report.Wipe, report.Isolate}; {
	case action == report.Pace && body.PaceMS == nil:
		example = `{"pace_ms":250}`
	case action == report.Traffic && body.TPS == nil:
		example = `{"tps":20}`
	case slices.Contains(onNodes, action) && len(c.Nodes) == 0:
		example = `{"nodes":[3]}`
	case action == report.Byzantine && (len(c.Nodes) == 0 || c.Behaviour == ""):
		example = fmt.Sprintf(`{"nodes":[3],"behaviour":%q}`, report.Silent)
	case action == report.Inject && c.Attack == "":
		example = fmt.Sprintf(`{"attack":%q}`, report.Theft)
	case action == report.Faucet && c.Address == nil:
		example = `{"address":"weft1...","coins":10}`
	default:
		return c, nil
	}
	return c, chain.Refuse(chain.BadRequest, "%s needs a body such as %s", action, example)
}

func (h *handler) control(r *http.Request) (report.Result, error) {
	action := report.Action(r.PathValue("action"))
	if !slices.Contains(report.Actions(), action) {
		return report.Result{}, chain.Refuse(chain.NotFound, "there is no control %.40q: the controls are %v", action, report.Actions())
	}
	body, err := readBody[controlRequest](r)
	if err != nil {
		return report.Result{}, err
	}
	command, err := body.command(action)
	if err != nil {
		return report.Result{}, err
	}
	return h.service.Control(r.Context(), command)
}
