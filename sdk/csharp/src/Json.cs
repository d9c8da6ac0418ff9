using System;
using System.Collections.Generic;
using System.Text.RegularExpressions;

namespace Saltgate
{
// The platform's JsonReaderWriterFactory takes text that is not JSON, which the gateway refuses.
internal sealed class Json
{
    private const int Deepest = 512;
    private static readonly Regex Literal =
        new Regex(@"\G(true|false|null|-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?)");
    private static readonly Regex Escapes =
        new Regex(@"(\\u[0-9a-fA-F]{4})+|\\[""\\/bfnrt]|(?<broken>[\\\x00-\x1f])");
    private readonly string text;
    private int at;

    private Json(string text)
    {
        this.text = text;
    }

    public static Parameter Parse(string octets)
    {
        Require(Octets.IsUtf8(octets));
        var reader = new Json(Octets.SkipBom(octets));
        Parameter root = reader.ReadValue("", 0);
        reader.SkipBlanks();
        Require(reader.at == reader.text.Length);
        return root;
    }

    private static void Require(bool valid)
    {
        if (!valid)
        {
            throw Refusal.Malformed("The body is not valid JSON; send one JSON value, in UTF-8.");
        }
    }

    private static string Unescape(Match escape)
    {
        Require(!escape.Groups["broken"].Success);
        string letters = Regex.Unescape(escape.Value);
        string octets = Octets.Of(letters);
        // Half of a surrogate pair does not come back.
        Require(Octets.Text(octets) == letters);
        return octets;
    }

    private void SkipBlanks()
    {
        while (at < text.Length && Array.IndexOf(Octets.Blanks, text[at]) >= 0)
        {
            at++;
        }
    }

    private bool Take(char wanted)
    {
        SkipBlanks();
        bool found = at < text.Length && text[at] == wanted;
        at += found ? 1 : 0;
        return found;
    }

    private Parameter ReadValue(string name, int depth)
    {
        if (Take('"'))
        {
            return new Parameter(name, ReadString());
        }
        if (Take('{'))
        {
            return new Parameter(name, "", Kind.Object, ReadChildren('}', depth + 1));
        }
        if (Take('['))
        {
            return new Parameter(name, "", Kind.Array, ReadChildren(']', depth + 1));
        }
        string word = Literal.Match(text, at).Value;
        Require(word != "");
        at += word.Length;
        if (word == "null")
        {
            return new Parameter(name, "", Kind.Null);
        }
        return new Parameter(name, word, char.IsLetter(word[0]) ? Kind.Boolean : Kind.Number);
    }

    private string ReadString()
    {
        int start = at;
        while (at < text.Length && text[at] != '"')
        {
            at += text[at] == '\\' ? 2 : 1;
        }
        Require(at < text.Length);
        return Escapes.Replace(text.Substring(start, at++ - start), Unescape);
    }

    private List<Parameter> ReadChildren(char closer, int depth)
    {
        if (depth > Deepest)
        {
            throw new SaltgateException("too_large", 413, "The JSON nests too deep; flatten it.");
        }
        var children = new List<Parameter>();
        while (!Take(closer))
        {
            Require(children.Count == 0 || Take(','));
            string name = "";
            if (closer == '}')
            {
                Require(Take('"'));
                name = ReadString();
                Require(Take(':'));
            }
            children.Add(ReadValue(name, depth));
        }
        return children;
    }
}
}
