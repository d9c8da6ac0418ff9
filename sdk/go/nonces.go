package saltgate

import (
	"context"
	"sync"
	"time"
)

// NonceStore remembers what has been used. Servers that share callers must share a store.
type NonceStore interface {
	// Claim atomically takes a key up to and including expires, and reports whether it was free.
	Claim(ctx context.Context, key string, expires time.Time) (bool, error)
}

// MemoryStore is a NonceStore for one process. Its zero value is ready. It forgets only what has expired.
type MemoryStore struct {
	Clock func() time.Time

	mutex   sync.Mutex
	expiry  map[string]int64
	sweepAt int
}

// Claim implements NonceStore.
func (s *MemoryStore) Claim(_ context.Context, key string, expires time.Time) (bool, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	present := now(s.Clock).UnixMilli()
	// A claim that expired on its way here may have a twin that is already forgotten.
	if until, held := s.expiry[key]; held && until >= present || expires.UnixMilli() < present {
		return false, nil
	}
	if len(s.expiry) >= s.sweepAt {
		live := map[string]int64{}
		for each, until := range s.expiry {
			if until >= present {
				live[each] = until
			}
		}
		s.expiry, s.sweepAt = live, 2*len(live)+1024
	}
	s.expiry[key] = expires.UnixMilli()
	return true, nil
}
