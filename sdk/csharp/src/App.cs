using System;
using System.Linq;

namespace Saltgate
{
/// <summary>A caller that a verifier knows.</summary>
public sealed class App
{
    /// <summary>Any of the secrets may sign, so that one can be replaced. Empty ones
    /// cannot.</summary>
    public App(string code, params string[] secrets)
    {
        Code = code ?? throw new ArgumentNullException(nameof(code));
        Secrets = (secrets ?? new string[0])
                      .Where(secret => !string.IsNullOrEmpty(secret))
                      .Select(secret => Octets.Of(secret))
                      .ToArray();
    }

    /// <summary>The app's code, or access key ID.</summary>
    public string Code { get; }

    /// <summary>For <c>appid</c> and <c>accesskey</c>; MD5 by default.</summary>
    public SignAlgorithm Algorithm { get; set; }

    /// <summary><c>accesskey</c>: the channel; by default the app's code.</summary>
    public string Channel { get; set; }

    internal string[] Secrets { get; }
}
}
