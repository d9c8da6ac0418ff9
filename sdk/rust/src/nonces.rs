use crate::Cause;
use std::{collections::HashMap, sync::Mutex};

/// Remembers what has been used. Servers that share callers must share a store.
pub trait NonceStore: Send + Sync {
    /// Atomically takes a key up to and including `expires`, and tells whether it was free.
    /// Times are Unix milliseconds, by the verifier's clock.
    fn claim(&self, key: &str, expires: u64, now: u64) -> Result<bool, Cause>;
}

/// A store for one process. It forgets only what has expired.
#[derive(Debug, Default)]
pub struct MemoryStore(Mutex<Claims>);

#[derive(Debug, Default)]
struct Claims {
    expiry: HashMap<String, u64>,
    next_sweep_size: usize,
    last_sweep_time: u64,
}

impl NonceStore for MemoryStore {
    fn claim(&self, key: &str, expires: u64, now: u64) -> Result<bool, Cause> {
        let mut claims = self
            .0
            .lock()
            .map_err(|_| "a thread panicked in the store")?;
        // A claim that was overtaken by a sweep may have a twin that is already forgotten.
        if expires < claims.last_sweep_time
            || claims.expiry.get(key).is_some_and(|&until| until >= now)
        {
            return Ok(false);
        }
        if claims.expiry.len() >= claims.next_sweep_size {
            claims.expiry.retain(|_, until| *until >= now);
            claims.next_sweep_size = 2 * claims.expiry.len() + 1024;
            claims.last_sweep_time = claims.last_sweep_time.max(now);
        }
        claims.expiry.insert(key.into(), expires);
        Ok(true)
    }
}

#[test]
fn forgets_only_the_expired() {
    let store = MemoryStore::default();
    assert!(store.claim("kept", 5000, 0).unwrap());
    for now in 0..5000 {
        assert!(store.claim(&now.to_string(), now, now).unwrap());
    }
    assert!(store.0.lock().unwrap().expiry.len() < 2000);
    assert!(!store.claim("7", 7, 7).unwrap());
    assert!(!store.claim("kept", 9000, 5000).unwrap());
    assert!(store.claim("kept", 9000, 5001).unwrap());
}
