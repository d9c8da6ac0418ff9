using System;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;
using System.Threading.Tasks;

namespace Saltgate
{
/// <summary>Checks requests to one route. Once set up, threads may share it.</summary>
public sealed class Verifier
{
    private readonly Scheme scheme;
    private readonly Func<string, App> findApp;

    /// <summary>The look-up gives the app with a code, or null.</summary>
    public Verifier(SignScheme scheme, Func<string, App> findApp)
    {
        this.scheme = Scheme.Of(scheme);
        this.findApp = findApp ?? throw new ArgumentNullException(nameof(findApp));
        Nonces = new MemoryNonceStore(() => Clock());
    }

    /// <summary><c>header</c>: the route's template, such as <c>/orders/{id}</c>.</summary>
    public string PathTemplate { get; set; }

    /// <summary><c>header</c>: whether parameters are signed.</summary>
    public bool WithParams { get; set; }

    /// <summary><c>header</c>: whether the formula without parameters may omit the path.</summary>
    public bool PathOptional { get; set; }

    /// <summary><c>header</c>: whether a signature is good only once. <c>rfc9421</c>: false
    /// makes the nonce optional.</summary>
    public bool? SingleUse { get; set; }

    /// <summary><c>header</c>: by default SHA-256, or SM3 with parameters.</summary>
    public SignAlgorithm? HeaderAlgorithm { get; set; }

    /// <summary>Whether to refuse content that the signature does not cover.</summary>
    public bool Strict { get; set; }

    /// <summary>How old a request may be: 5 minutes, or 30 under <c>header</c>.</summary>
    public TimeSpan? Ttl { get; set; }

    /// <summary>How far ahead it may be: 5 minutes, or 1 under <c>header</c>.</summary>
    public TimeSpan? MaxFuture { get; set; }

    /// <summary>The source of the time.</summary>
    public Func<DateTimeOffset> Clock { get; set; } = () => DateTimeOffset.UtcNow;

    /// <summary>Where nonces are claimed; by default this verifier's own memory.</summary>
    public INonceStore Nonces { get; set; }

    /// <summary>Gives the app that signed the request.</summary>
    /// <exception cref="SaltgateException">The request is refused.</exception>
    public async Task<App> VerifyAsync(SaltgateRequest request)
    {
        request.CheckPath();
        Offer offer = scheme.Read(this, request);
        DateTimeOffset expires = CheckTime(offer);
        offer.CheckScope();
        App app = Octets.IsUtf8(offer.App) ? findApp(Octets.Text(offer.App)) : null;
        Action checkCoverage = CheckSignature(offer, app);
        try
        {
            CheckSigned(offer, app, checkCoverage);
        }
        catch (SaltgateException)
        {
            // The signature held, so it is spent, lest a changed copy pass. The refusal stands,
            // whatever the store says.
            await SpendAsync(offer, app, expires)
                .ContinueWith(spent => spent.Exception, TaskScheduler.Default)
                .ConfigureAwait(false);
            throw;
        }
        await SpendAsync(offer, app, expires).ConfigureAwait(false);
        // Had the window closed meanwhile, the store might have forgotten an earlier use.
        CheckTime(offer);
        return app;
    }

    private void CheckSigned(Offer offer, App app, Action checkCoverage)
    {
        if (offer.Channel != null &&
            offer.Channel != Octets.Of(string.IsNullOrEmpty(app.Channel) ? app.Code : app.Channel))
        {
            throw Refusal.Denied(
                "channel_mismatch",
                "The channel is not this app's; send the one that came with the key.");
        }
        if (Strict || offer.IsAlwaysStrict)
        {
            checkCoverage();
        }
    }

    private async Task SpendAsync(Offer offer, App app, DateTimeOffset expires)
    {
        foreach (string claim in offer.Claims)
        {
            string key = "v1:" + Octets.Encode(Octets.Of(app.Code)) + ":" + claim;
            if (!await Nonces.ClaimAsync(key, expires).ConfigureAwait(false))
            {
                throw Refusal.Denied("replayed", "This request has been used; sign it afresh.");
            }
        }
    }

    private static Action CheckSignature(Offer offer, App app)
    {
        if (app == null || app.Secrets.Length == 0)
        {
            // An unknown app costs the work of one secret, so that no answer comes at once.
            offer.Match(SignAlgorithm.Md5, Guid.NewGuid().ToString());
        }
        Action matched = app?.Secrets.Select(secret => offer.Match(app.Algorithm, secret))
                             .FirstOrDefault(each => each != null);
        return matched ??
               throw Refusal.Denied(
                   "bad_signature",
                   "The signature does not match; check the app code, secret and algorithm.");
    }

    private DateTimeOffset CheckTime(Offer offer)
    {
        string cure =
            "send the present Unix time in " + (offer.TimeUnit == 1 ? "milliseconds." : "seconds.");
        if (!Regex.IsMatch(offer.Time, @"^(0|[1-9][0-9]{0,17})\z"))
        {
            throw Refusal.Denied("bad_timestamp", "The time is not plain digits; " + cure);
        }
        long signedAt =
            Math.Min(long.Parse(offer.Time, CultureInfo.InvariantCulture), long.MaxValue / 2000) *
            offer.TimeUnit;
        long age = Clock().ToUnixTimeMilliseconds() - signedAt;
        if (age > offer.Ttl.TotalMilliseconds || signedAt + age > offer.Expires)
        {
            throw Refusal.Denied("expired", "The request is too old; " + cure);
        }
        if (-age > offer.MaxFuture.TotalMilliseconds)
        {
            throw Refusal.Denied("not_yet_valid", "The request is from the future; " + cure);
        }
        return DateTimeOffset.FromUnixTimeMilliseconds(signedAt) + offer.Ttl;
    }
}
}
