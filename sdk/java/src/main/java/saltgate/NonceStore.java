package saltgate;

import java.time.Instant;
import java.time.InstantSource;

/** Remembers what has been used. Servers that share traffic must share one store. */
@FunctionalInterface
public interface NonceStore {
  /**
   * Atomically takes a key, and keeps it up to and including {@code expires}.
   *
   * @return false if it was taken already. A store that cannot tell must throw.
   */
  boolean claim(String key, Instant expires);

  /** A store that forgets only expired keys, and refuses as {@code unavailable} when full. */
  static NonceStore inMemory(InstantSource clock, int capacity) {
    return new MemoryStore(clock, capacity);
  }
}
