package api

import (
	"fmt"
	"net/http"

	"weft/chain"
	"weft/node/report"
)

type (
	submitRequest struct {
		Transaction chain.Hex `json:"transaction"`
	}
	submitAnswer struct {
		ID chain.Hash `json:"id"`
	}
	batchRequest struct {
		Transactions []chain.Hex `json:"transactions"`
	}
	batchAnswer struct {
		Admissions []chain.Admission `json:"admissions"`
	}
	settlementsRequest struct {
		IDs []chain.Hash `json:"ids"`
	}
	settlementsAnswer struct {
		Settlements []chain.Settlement `json:"settlements"`
	}
)

func (h *handler) submit(r *http.Request) (submitAnswer, error) {
	body, err := readBody[submitRequest](r)
	if err != nil {
		return submitAnswer{}, err
	}
	if body.Transaction == nil {
		return submitAnswer{}, chain.Refuse(chain.BadRequest, `the body has no transaction: send {"transaction":HEX}`)
	}
	tx, err := chain.ParseTransaction(body.Transaction)
	if err != nil {
		return submitAnswer{}, chain.Refuse(chain.BadRequest, "%v", err)
	}
	admissions, err := h.service.Submit(r.Context(), []*chain.Transaction{tx})
	switch {
	case err != nil:
		return submitAnswer{}, err
	case len(admissions) != 1:
		return submitAnswer{}, fmt.Errorf("the node gave %d answers to one transaction", len(admissions))
	case admissions[0].Refusal != nil:
		return submitAnswer{}, admissions[0].Refusal
	}
	return submitAnswer{admissions[0].ID}, nil
}

func checkBatch[T any](items []T, key string) error {
	switch {
	case items == nil:
		return chain.Refuse(chain.BadRequest, "the body has no list %q", key)
	case len(items) > report.MaxBatch:
		return chain.Refuse(chain.BadRequest, "%d %s are over the limit of %d in one request", len(items), key, report.MaxBatch)
	}
	return nil
}

func (h *handler) submitBatch(r *http.Request) (batchAnswer, error) {
	body, err := readBody[batchRequest](r)
	if err == nil {
		err = checkBatch(body.Transactions, "transactions")
	}
	if err != nil {
		return batchAnswer{}, err
	}
	txs := make([]*chain.Transaction, len(body.Transactions))
	for i, raw := range body.Transactions {
		if txs[i], err = chain.ParseTransaction(raw); err != nil {
			return batchAnswer{}, chain.Refuse(chain.BadRequest, "entry %d of the batch: %v", i, err)
		}
	}
	admissions, err := h.service.Submit(r.Context(), txs)
	return batchAnswer{list(admissions)}, err
}

func (h *handler) settlement(r *http.Request) (chain.Settlement, error) {
	id, err := chain.ParseHash(r.PathValue("id"))
	if err != nil {
		return chain.Settlement{}, chain.Refuse(chain.BadRequest, "the transaction id %v", err)
	}
	found, err := h.service.Settlements(r.Context(), []chain.Hash{id})
	if err != nil {
		return chain.Settlement{}, err
	}
	if len(found) == 0 {
		return chain.Settlement{}, chain.Refuse(chain.NotFound, "this node knows no transaction %s: only the node that it was submitted to does", id)
	}
	return found[0], nil
}

func (h *handler) settlements(r *http.Request) (settlementsAnswer, error) {
	body, err := readBody[settlementsRequest](r)
	if err == nil {
		err = checkBatch(body.IDs, "ids")
	}
	if err != nil {
		return settlementsAnswer{}, err
	}
	found, err := h.service.Settlements(r.Context(), body.IDs)
	return settlementsAnswer{list(found)}, err
}
