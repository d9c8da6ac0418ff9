using System;

namespace Saltgate
{
/// <summary>A refusal by the gateway, the signer or the verifier, or a bad response.</summary>
public sealed class SaltgateException : Exception
{
    /// <summary>Makes a refusal with the gateway's name for it.</summary>
    public SaltgateException(string error, int status, string message)
        : base(error + ": " + message)
    {
        Error = error;
        Status = status;
    }

    /// <summary>The gateway's name for the cause, such as <c>bad_signature</c>.</summary>
    public string Error { get; }

    /// <summary>The HTTP status that goes with it.</summary>
    public int Status { get; }
}

internal static class Refusal
{
    public static SaltgateException Malformed(string message) =>
        new SaltgateException("malformed_request", 400, message);

    public static SaltgateException Ambiguous(string message) =>
        new SaltgateException("ambiguous_request", 400, message);

    public static SaltgateException Unsupported(string message) =>
        new SaltgateException("unsupported_body", 415, message);

    public static SaltgateException Denied(string error,
                                           string message) => new SaltgateException(error, 401,
                                                                                    message);

    public static SaltgateException Missing(string field) =>
        Denied("missing_field", $"{field} is missing or empty; sign the request.");

    public static SaltgateException Uncovered(string what) => Denied(
        "unsigned_content", $"This route is strict, and the signature does not cover {what}.");
}
}
