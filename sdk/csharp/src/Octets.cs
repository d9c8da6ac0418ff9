using System;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;

namespace Saltgate
{
// Inside this library, signed text is held as "octets": strings with one char for each byte. They
// sort as the gateway sorts, and a form in GBK passes through unchanged.
internal static class Octets
{
    public static readonly char[] Blanks = { ' ', '\t', '\r', '\n' };
    private static readonly Encoding Latin1 = Encoding.GetEncoding("iso-8859-1");
    private static readonly Regex Escape = new Regex("%([0-9a-fA-F]{2})?");

    public static string Of(byte[] bytes) => Latin1.GetString(bytes);

    public static string Of(string text) => Of(Encoding.UTF8.GetBytes(text));

    public static byte[] Bytes(string octets) => Latin1.GetBytes(octets);

    public static string Text(string octets) => Encoding.UTF8.GetString(Bytes(octets));

    public static bool IsUtf8(string octets) => Of(Text(octets)) == octets;

    public static string SkipBom(string octets) => octets.StartsWith("\u00EF\u00BB\u00BF",
                                                                     StringComparison.Ordinal)
                                                       ? octets.Substring(3)
                                                       : octets;

    public static string Hex(byte[] bytes) =>
        string.Concat(bytes.Select(each => each.ToString("x2")));

    // A stranger's text, made short and harmless enough for a message.
    public static string Quote(string octets) =>
        "'" +
        Regex.Replace(Text(octets.Substring(0, Math.Min(octets.Length, 60))),
                      @"[\p{C}\p{Zl}\p{Zp}]", "?") +
        "'";

    public static bool CanDecode(string octets) => !Regex.IsMatch(octets, "%(?![0-9a-fA-F]{2})");

    public static string Decode(string octets)
    {
        if (!CanDecode(octets))
        {
            throw Refusal.Malformed("A percent escape is broken; send '%' itself as %25.");
        }
        return Escape.Replace(octets,
                              hex => ((char)Convert.ToByte(hex.Groups[1].Value, 16)).ToString());
    }

    public static string Encode(string octets, string bare = "-_.~", string space = "%20")
    {
        var encoded = new StringBuilder();
        foreach (char octet in octets)
        {
            if ((octet < 128 && char.IsLetterOrDigit(octet)) || bare.IndexOf(octet) >= 0)
            {
                encoded.Append(octet);
            }
            else
            {
                encoded.Append(octet == ' ' ? space : "%" + ((int)octet).ToString("X2"));
            }
        }
        return encoded.ToString();
    }
}
}
