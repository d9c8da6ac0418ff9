using System;
using System.Collections.Generic;
using System.Linq;
using System.Threading.Tasks;

namespace Saltgate
{
/// <summary>Remembers what has been used. All servers of an API must share one.</summary>
public interface INonceStore
{
    /// <summary>Atomically holds a key up to and including a time; false if it is held.</summary>
    Task<bool> ClaimAsync(string key, DateTimeOffset expires);
}

/// <summary>A store for one process. It forgets only what has expired.</summary>
public sealed class MemoryNonceStore : INonceStore
{
    private const int FewestToSweep = 1024;
    private readonly Dictionary<string, DateTimeOffset> held =
        new Dictionary<string, DateTimeOffset>();
    private readonly Func<DateTimeOffset> clock;
    private int sweepAt = FewestToSweep;

    /// <summary>Uses the system's clock unless given another.</summary>
    public MemoryNonceStore(Func<DateTimeOffset> clock = null)
    {
        this.clock = clock ?? (() => DateTimeOffset.UtcNow);
    }

    /// <inheritdoc/>
    public Task<bool> ClaimAsync(string key, DateTimeOffset expires)
    {
        lock (held)
        {
            // Windows end on whole milliseconds, and the clock is finer.
            var now = DateTimeOffset.FromUnixTimeMilliseconds(clock().ToUnixTimeMilliseconds());
            if (held.Count >= sweepAt)
            {
                held.Where(entry => entry.Value < now)
                    .ToList()
                    .ForEach(entry => held.Remove(entry.Key));
                sweepAt = Math.Max(FewestToSweep, held.Count * 2);
            }
            DateTimeOffset until;
            bool free = !held.TryGetValue(key, out until) || until < now;
            if (free)
            {
                held[key] = expires;
            }
            return Task.FromResult(free);
        }
    }
}
}
