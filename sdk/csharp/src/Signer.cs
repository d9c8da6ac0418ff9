using System;
using System.Linq;
using System.Security.Cryptography;

namespace Saltgate
{
/// <summary>Signs requests in one app's name. Once set up, threads may share it.</summary>
public sealed class Signer
{
    private static readonly RandomNumberGenerator Random = RandomNumberGenerator.Create();

    /// <summary>Takes the app's code (its access key ID) and its secret.</summary>
    public Signer(string app, string secret)
    {
        if (string.IsNullOrEmpty(app) || app.Any(char.IsControl) || app.Trim(Octets.Blanks) != app)
        {
            throw new ArgumentException(
                "The app code is empty, or has a control character or a space at an end.",
                nameof(app));
        }
        if (string.IsNullOrEmpty(secret))
        {
            throw new ArgumentException("The secret is empty; give the app's.", nameof(secret));
        }
        App = app;
        Secret = Octets.Of(secret);
    }

    /// <summary>The route's scheme; <c>accesskey</c> by default.</summary>
    public SignScheme Scheme { get; set; }

    /// <summary>By default MD5; under <c>header</c> SHA-256, or SM3 with parameters.</summary>
    public SignAlgorithm? Algorithm { get; set; }

    /// <summary><c>accesskey</c>: the channel; by default the app's code.</summary>
    public string Channel { get; set; }

    /// <summary><c>header</c>: whether the route has <c>with-params</c>.</summary>
    public bool WithParams { get; set; }

    /// <summary><c>header</c>: a template to sign in place of each request's path.</summary>
    public string PathTemplate { get; set; }

    /// <summary>The source of the time.</summary>
    public Func<DateTimeOffset> Clock { get; set; } = () => DateTimeOffset.UtcNow;

    /// <summary>The source of nonces; by default 16 random bytes, in hex.</summary>
    public Func<string> Nonce { get; set; } = RandomNonce;

    internal string App { get; }

    internal string Secret { get; }

    /// <summary>The request with signing fields in its query or headers, and the same
    /// body.</summary> <exception cref="SaltgateException">The gateway could not read
    /// it.</exception>
    public SaltgateRequest Sign(SaltgateRequest request)
    {
        request.CheckPath();
        return Saltgate.Scheme.Of(Scheme).Sign(this, request);
    }

    /// <summary>Whether a body is the signed <c>appid</c> response to what Sign gave.</summary>
    public bool IsSignedResponse(SaltgateRequest sent,
                                 byte[] body) => new AppIdScheme().IsSignedResponse(this, sent,
                                                                                    body);

    private static string RandomNonce()
    {
        var bytes = new byte[16];
        Random.GetBytes(bytes);
        return Octets.Hex(bytes);
    }
}
}
