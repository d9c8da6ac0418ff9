using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;

namespace Saltgate
{
// A member of an RFC 8941 dictionary. Values stay as they are written, quotes and colons included.
internal sealed class Structured
{
    private const string Key = "[a-z*][a-z0-9_.*-]*";
    private const string Bare = @"(?:""(?:[ !#-Z\x5b\x5d\x5e-~]|\\[""\\])*""" +
                                @"|-?[0-9]{1,12}\.[0-9]{1,3}|-?[0-9]{1,15}|:[A-Za-z0-9+/=]*:" +
                                @"|\?[01]|[A-Za-z*][A-Za-z0-9_!#$%&'*+.^`|~:/-]*)";
    private const string Item = Bare + "(?:; *" + Key + "(?:=" + Bare + ")?)*";
    private const string Items = @"\( *(?:" + Item + "(?: +" + Item + @")* *)?\)";
    private static readonly Regex Member =
        new Regex($@"\G({Key})(?:=({Items}|{Bare}))?(?:; *({Key}(?:={Bare})?))*" +
                  @"(?:[ \t]*,[ \t]*(?!\z)|\z)");

    private Structured(Match match)
    {
        Name = match.Groups[1].Value;
        Value = match.Groups[2].Value;
        Parameters = match.Groups[3].Captures.Cast<Capture>().Select(each => each.Value).ToList();
    }

    public string Name { get; }

    public string Value { get; }

    // Each is "key=value" or "key".
    public List<string> Parameters { get; }

    public static List<Structured> ReadDictionary(string name, string text)
    {
        var members = new List<Structured>();
        for (int at = 0; at < text.Length;)
        {
            Match match = Member.Match(text, at);
            if (!match.Success)
            {
                throw Refusal.Malformed($"{name} is no RFC 8941 dictionary; correct it.");
            }
            members.Add(new Structured(match));
            at += match.Length;
        }
        if (Repeats(members.Select(each => each.Name)) ||
            members.Any(each => Repeats(each.Parameters.Select(pair => pair.Split('=')[0]))))
        {
            throw Refusal.Malformed($"{name} repeats a key or a parameter; send it once.");
        }
        return members;
    }

    public static bool Repeats(IEnumerable<string> all) => all.Distinct().Count() < all.Count();

    public static string Quote(string text)
    {
        if (Regex.IsMatch(text, "[^ -~]"))
        {
            throw Refusal.Malformed("The app code or the nonce is not printable ASCII; change it.");
        }
        return "\"" + Regex.Replace(text, @"[""\\]", @"\$0") + "\"";
    }

    public static string ByteSequence(byte[] bytes) => ":" + Convert.ToBase64String(bytes) + ":";

    // Null if the parameter is absent.
    public string Text(string key)
    {
        string value = Find(key, "^\"", "a string in double quotes");
        return value == null ? null : Regex.Unescape(value.Substring(1, value.Length - 2));
    }

    public string Integer(string key) => Find(key, @"^-?[0-9]+\z", "an integer");

    private string Find(string key, string pattern, string kind)
    {
        string pair = Parameters.Find(each => each.Split('=')[0] == key);
        string value = pair?.Substring(key.Length).TrimStart('=');
        if (value != null && !Regex.IsMatch(value, pattern))
        {
            throw Refusal.Malformed($"The parameter {key} has the wrong type; send {kind}.");
        }
        return value;
    }
}
}
