using System;
using System.Collections.Generic;

namespace Saltgate
{
/// <summary>The way in which a request is signed.</summary>
public enum SignScheme
{
    /// <summary><c>accesskey</c></summary>
    AccessKey,
    /// <summary><c>appid</c></summary>
    AppId,
    /// <summary><c>header</c></summary>
    Header,
    /// <summary><c>rfc9421</c>, with HMAC-SHA256; the one for new clients.</summary>
    Rfc9421,
}

internal abstract class Scheme
{
    public static Scheme Of(SignScheme scheme)
    {
        switch (scheme)
        {
        case SignScheme.AccessKey:
            return new AccessKeyScheme();
        case SignScheme.AppId:
            return new AppIdScheme();
        case SignScheme.Header:
            return new HeaderScheme();
        case SignScheme.Rfc9421:
            return new Rfc9421Scheme();
        default:
            throw new ArgumentOutOfRangeException(nameof(scheme));
        }
    }

    public abstract SaltgateRequest Sign(Signer signer, SaltgateRequest request);

    public abstract Offer Read(Verifier route, SaltgateRequest request);
}

// What a request says of itself, in octets, and the rules that its scheme holds it to.
internal sealed class Offer
{
    public string App { get; set; }

    public string Channel { get; set; }

    public string Time { get; set; }

    public long TimeUnit { get; set; } = 1;

    public TimeSpan Ttl { get; set; }

    public TimeSpan MaxFuture { get; set; }

    // The signer's own deadline, in Unix milliseconds.
    public long Expires { get; set; } = long.MaxValue;

    public bool IsAlwaysStrict { get; set; }

    public Action CheckScope { get; set; } = () =>
        {};

    // Given an algorithm and a secret: null, or the check of coverage for the dialect that matched.
    public Func<SignAlgorithm, string, Action> Match { get; set; }

    // What may be used only once.
    public List<string> Claims { get; } = new List<string>();
}
}
