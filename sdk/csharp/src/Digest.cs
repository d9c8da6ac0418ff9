using System;
using System.Security.Cryptography;

namespace Saltgate
{
/// <summary>The digest that makes a signature.</summary>
public enum SignAlgorithm
{
    /// <summary><c>md5</c></summary>
    Md5,
    /// <summary><c>sha1</c></summary>
    Sha1,
    /// <summary><c>sha256</c></summary>
    Sha256,
    /// <summary><c>sm3</c></summary>
    Sm3,
    /// <summary><c>hmac-sha256</c></summary>
    HmacSha256,
}

internal static class Digest
{
    public static string Hex(SignAlgorithm algorithm, string message, string secret)
    {
        if (algorithm == SignAlgorithm.Sm3)
        {
            return Octets.Hex(Sm3.Hash(Octets.Bytes(message)));
        }
        using (HashAlgorithm hash = Create(algorithm, secret))
        {
            return Octets.Hex(hash.ComputeHash(Octets.Bytes(message)));
        }
    }

    public static bool Matches(string hex, string sent) => Same(hex, sent.ToLowerInvariant());

    // Takes the same time wherever the two differ.
    public static bool Same(string expected, string sent)
    {
        int difference = expected.Length ^ sent.Length;
        for (int at = 0; at < Math.Min(expected.Length, sent.Length); at++)
        {
            difference |= expected[at] ^ sent[at];
        }
        return difference == 0;
    }

    private static HashAlgorithm Create(SignAlgorithm algorithm, string secret)
    {
        switch (algorithm)
        {
        case SignAlgorithm.Md5:
            return MD5.Create();
        case SignAlgorithm.Sha1:
            return SHA1.Create();
        case SignAlgorithm.Sha256:
            return SHA256.Create();
        case SignAlgorithm.HmacSha256:
            return new HMACSHA256(Octets.Bytes(secret));
        default:
            throw new ArgumentOutOfRangeException(nameof(algorithm));
        }
    }
}
}
