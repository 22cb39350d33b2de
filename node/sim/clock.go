package sim

import (
	"container/heap"
	"math/rand/v2"
	"time"
)

// clock is virtual time. Tasks due at the same moment run in the order in which they were set.
type clock struct {
	now   time.Duration
	tasks tasks
	count uint64
}

type task struct {
	at    time.Duration
	order uint64
	run   func()
}

type tasks []*task

func (t tasks) Len() int      { return len(t) }
func (t tasks) Swap(i, j int) { t[i], t[j] = t[j], t[i] }
func (t *tasks) Push(x any)   { *t = append(*t, x.(*task)) }

func (t tasks) Less(i, j int) bool {
	return t[i].at < t[j].at || t[i].at == t[j].at && t[i].order < t[j].order
}

func (t *tasks) Pop() any {
	last := len(*t) - 1
	x := (*t)[last]
	(*t)[last], *t = nil, (*t)[:last]
	return x
}

func (c *clock) after(wait time.Duration, run func()) {
	c.count++
	heap.Push(&c.tasks, &task{c.now + wait, c.count, run})
}

// step runs the next task, if one is due by the limit.
func (c *clock) step(limit time.Duration) bool {
	if len(c.tasks) == 0 || c.tasks[0].at > limit {
		c.now = max(c.now, limit)
		return false
	}
	t := heap.Pop(&c.tasks).(*task)
	c.now = t.at
	t.run()
	return true
}

// dice is the only source of chance in a run.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) between(least, most time.Duration) time.Duration {
	return least + time.Duration(d.Int64N(int64(most-least)+1))
}

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }
