using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;

namespace Saltgate
{
// As strict as the gateway: what two back ends could read differently is refused.
internal static class Multipart
{
    private static readonly Regex Attribute =
        new Regex(@"\G[ \t]*(?<name>" + Parameters.Token +
                  (@")[ \t]*=(""(?<value>(?>(\\.|[^""\\])*))""|(?>[ \t]*)(?!')(?<value>(?>[^"", " +
                   @"\t;]*)))[ \t]*(;|\z)"));
    private static readonly Regex HeaderLine =
        new Regex("^(" + Parameters.Token + @"):([^\r\n\x00]*)\z");

    public static List<Parameter> Read(string body, string typeAttributes)
    {
        List<Parameter> mentions =
            Attributes(typeAttributes)
                .FindAll(
                    each => (each.Name + "=" + each.Value).ToLowerInvariant().Contains("boundary"));
        Require(mentions.Count == 1 && mentions[0].Name == "boundary" &&
                    Regex.IsMatch(mentions[0].Value, @"^[^\\]{1,70}\z"),
                "the Content-Type does not give exactly one usable boundary");
        string[] pieces = body.Split(new[] { "--" + mentions[0].Value }, StringSplitOptions.None);
        Require(pieces.Length > 1 && pieces[0].Trim(Octets.Blanks) == "" &&
                    pieces.Last().TrimEnd(Octets.Blanks) == "--",
                "it does not start and end with its boundary");
        return pieces.Skip(1).Take(pieces.Length - 2).Select(ReadPart).ToList();
    }

    // Such as `size` or `modification-date`, in which no parser can find a name.
    private static bool IsRemark(string name, string value) => !name.Contains("name") &&
                                                               !Regex.IsMatch(value, @"[;=\\]");

    private static void Require(bool holds, string cause)
    {
        if (!holds)
        {
            throw Refusal.Malformed(
                $"The multipart body cannot be read: {cause}. Let an HTTP library build it.");
        }
    }

    private static List<Parameter> Attributes(string text)
    {
        List<Match> found = Attribute.Matches(text).Cast<Match>().ToList();
        Require(text.Substring(found.Sum(each => each.Length)).Trim(Octets.Blanks) == "",
                "an attribute is broken");
        return found.ConvertAll(each => new Parameter(each.Groups["name"].Value.ToLowerInvariant(),
                                                      each.Groups["value"].Value));
    }

    private static Parameter ReadPart(string piece)
    {
        string[] halves = piece.Split(new[] { "\r\n\r\n" }, 2, StringSplitOptions.None);
        Require(halves.Length == 2 && halves[0].StartsWith("\r\n", StringComparison.Ordinal) &&
                    halves[1].EndsWith("\r\n", StringComparison.Ordinal),
                "a part is not headers, an empty line and content");
        string content = halves[1].Substring(0, halves[1].Length - 2);
        List<Match> lines = halves[0]
                                .Substring(2)
                                .Split(new[] { "\r\n" }, StringSplitOptions.None)
                                .Select(line => HeaderLine.Match(line))
                                .ToList();
        Require(lines.All(line => line.Success), "a part has a broken or folded header");
        ILookup<string, string> headers = lines.ToLookup(
            line => line.Groups[1].Value.ToLowerInvariant(), line => line.Groups[2].Value);

        Require(headers["content-disposition"].Count() == 1, "a part needs one disposition");
        string[] disposition = headers["content-disposition"].First().Split(new[] { ';' }, 2);
        Require(disposition.Length == 2 &&
                    disposition[0].Trim(Octets.Blanks).ToLowerInvariant() == "form-data",
                "a part is not named form-data");
        ILookup<string, string> given =
            Attributes(disposition[1]).ToLookup(each => each.Name, each => each.Value);
        Require(
            given.All(each => each.Key == "filename*" ||
                              (each.Count() == 1 && (each.Key == "name" || each.Key == "filename" ||
                                                     IsRemark(each.Key, each.First())))),
            "an attribute is repeated or unknown");
        string name = given["name"].FirstOrDefault();
        string file = given["filename"].FirstOrDefault();
        Require(name != null && name.IndexOf('\\') < 0, "a name is missing or has a backslash");
        Require(file == null ? given.All(each => each.Key == "name" || each.Key == "size")
                             : file != "" || content == "",
                "a file has no plain file name");
        if (file != null)
        {
            return new Parameter(name, "", Kind.File);
        }
        Require(
            headers["content-transfer-encoding"].All(
                each => Regex.IsMatch(each.ToLowerInvariant(), @"^[ \t]*(binary|[78]bit)[ \t]*\z")),
            "a text part has a transfer encoding");
        return new Parameter(name, content);
    }
}
}
