package saltgate;

import java.time.Instant;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;

/** See {@link NonceStore#inMemory}. */
final class MemoryStore implements NonceStore {
  private final InstantSource clock;
  private final int capacity;
  private final Set<String> keys = new HashSet<>();
  private final PriorityQueue<Map.Entry<String, Instant>> byExpiry =
      new PriorityQueue<>(Map.Entry.comparingByValue());
  private long now;

  MemoryStore(InstantSource clock, int capacity) {
    this.clock = clock;
    this.capacity = capacity;
  }

  @Override
  public synchronized boolean claim(String key, Instant expires) {
    now = Math.max(now, clock.millis());
    while (!byExpiry.isEmpty() && byExpiry.peek().getValue().toEpochMilli() < now) {
      keys.remove(byExpiry.remove().getKey());
    }
    // A key that has expired since the caller read the clock may have been forgotten just now.
    if (expires.toEpochMilli() < now || keys.contains(key)) {
      return false;
    }
    if (keys.size() >= capacity) {
      throw new SaltgateException(
          "unavailable", "The nonce store is full; try later, or give it more capacity.");
    }
    keys.add(key);
    byExpiry.add(Map.entry(key, expires));
    return true;
  }
}
