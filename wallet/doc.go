// Package wallet keeps keys, makes payments, and proves them. It prints nothing.
//
// A [Keystore] is a folder of encrypted keys, each made from a [Phrase]:
//
//	keys, _ := wallet.Open("")
//	account, _ := keys.Create("alice", wallet.NewPhrase(), passphrase)
//	key, _ := keys.Unlock("alice", passphrase)
//
// [Keystore.Connect] pins a node's genesis and returns a [Session]:
//
//	session, _ := keys.Connect(ctx, node, wallet.Endpoint{API: url})
//	send, err := session.Send(ctx, wallet.Order{Key: key, To: to, Coins: 3})
//
// The node is not trusted. A payment is written to a journal before it leaves,
// and counts as confirmed only once its block's proof is checked against the
// pinned genesis. A [Receipt] holds those proofs for others to check offline.
//
// Errors with a method Hint() string carry advice for the user.
package wallet
