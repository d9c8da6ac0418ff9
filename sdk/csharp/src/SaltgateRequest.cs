using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;

namespace Saltgate
{
/// <summary>A request just as it travels.</summary>
public sealed class SaltgateRequest
{
    /// <summary>The URL is absolute or starts at its path, and is already
    /// percent-encoded.</summary>
    public SaltgateRequest(string method, string url,
                           IEnumerable<KeyValuePair<string, string>> headers = null,
                           byte[] body = null)
    {
        Method = method ?? throw new ArgumentNullException(nameof(method));
        Url = url ?? throw new ArgumentNullException(nameof(url));
        Headers = headers?.ToList() ?? new List<KeyValuePair<string, string>>();
        Body = body ?? new byte[0];
        string[] target =
            Octets.Of(Regex.Replace(url, "^(?i:https?)://[^/?#]*", "")).Split(new[] { '?' }, 2);
        Path = target[0];
        Query = target.Length > 1 ? target[1] : "";
    }

    /// <summary>Such as GET.</summary>
    public string Method { get; }

    /// <summary>The URL or target, with its query.</summary>
    public string Url { get; }

    /// <summary>One pair for each header line.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Headers { get; }

    /// <summary>The body's bytes; empty if there is none.</summary>
    public byte[] Body { get; }

    internal string Path { get; }

    internal string Query { get; }

    internal IEnumerable<string> HeaderValues(string name) =>
        Headers.Where(header => name.Equals(header.Key, StringComparison.OrdinalIgnoreCase))
            .Select(header => Octets.Of(header.Value).Trim(Octets.Blanks));

    internal string Header(string name)
    {
        if (HeaderValues(name).Count() > 1)
        {
            throw Refusal.Ambiguous($"The header {name} is given twice; send it once.");
        }
        return HeaderValues(name).FirstOrDefault() ?? "";
    }

    internal SaltgateRequest WithHeader(string name, string value)
    {
        var kept =
            Headers.Where(header => !name.Equals(header.Key, StringComparison.OrdinalIgnoreCase))
                .ToList();
        kept.Add(new KeyValuePair<string, string>(name, value));
        return new SaltgateRequest(Method, Url, kept, Body);
    }

    internal SaltgateRequest WithField(string name, string value)
    {
        string joint = Url.IndexOf('?') < 0 ? "?" : Query == "" ? "" : "&";
        return new SaltgateRequest(
            Method, Url + joint + name + "=" + Octets.Encode(Octets.Of(value)), Headers, Body);
    }

    internal void CheckPath()
    {
        if (Path.FirstOrDefault() != '/' || Url.IndexOf('#') >= 0)
        {
            throw Refusal.Malformed("The path must start with '/' and have no '#' after it.");
        }
        if (Regex.IsMatch(Octets.Decode(Path), @"[\x00-\x1f\x7f;\\]|//|/\.\.?(/|\z)") ||
            Regex.IsMatch(Path, "%2[fF]"))
        {
            throw Refusal.Ambiguous("Servers read this path in different ways; send it plain.");
        }
    }
}
}
