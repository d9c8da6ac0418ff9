using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;

namespace Saltgate
{
// A request's query and body, merged and sorted.
internal sealed class Parameters
{
    public const string Token = @"[-!#$%&'*+.^_`|~0-9A-Za-z]+";
    private const string FormType = "application/x-www-form-urlencoded";
    private const string MultipartType = "multipart/form-data";
    // Clients also put a charset's name in Content-Encoding. These keep ASCII as it is.
    private const string PlainEncoding =
        "^(|identity|utf-?8|(us-)?ascii|iso-8859-1|latin1|windows-1252|" +
        @"gbk|gb2312|gb18030|big5|shift_jis|euc-(jp|kr))\z";

    public List<Parameter> All { get; } = new List<Parameter>();

    public bool BodyUncovered { get; private set; }

    public static Parameters Read(SaltgateRequest request, bool readsJson)
    {
        var read = new Parameters();
        ILookup<string, Parameter> query = ReadForm(request.Query).ToLookup(each => each.Name);
        ILookup<string, Parameter> body =
            read.ReadBody(request, readsJson).ToLookup(each => each.Name);
        foreach (string name in query.Concat(body)
                     .Select(group => group.Key)
                     .Distinct()
                     .OrderBy(key => key, StringComparer.Ordinal))
        {
            List<Parameter> named = query[name].Concat(body[name]).ToList();
            if (query.Contains(name) && body.Contains(name))
            {
                if (named.Count > 2 || !named[1].IsScalar || named[0].Value != named[1].Value)
                {
                    throw Refusal.Ambiguous(
                        $"{Octets.Quote(name)} differs between the query and the body; send it once.");
                }
                // The query's copy of a boolean stays text, so neither may be read more loosely.
                named.RemoveAt(named[1].Kind == Kind.Boolean ? 1 : 0);
            }
            read.All.AddRange(named);
        }
        return read;
    }

    public string Field(string name)
    {
        List<Parameter> found = All.FindAll(each => each.Name == name);
        if (found.Count > 1)
        {
            throw Refusal.Ambiguous($"The parameter {name} is given twice; send it once.");
        }
        return found.Count == 0 ? "" : found[0].Value;
    }

    private static List<Parameter> ReadForm(string form)
    {
        var fields = new List<Parameter>();
        foreach (string field in form.Replace('+', ' ').Split(
                     new[] { '&' }, StringSplitOptions.RemoveEmptyEntries))
        {
            string[] halves = field.Split(new[] { '=' }, 2);
            fields.Add(new Parameter(Octets.Decode(halves[0]),
                                     Octets.Decode(halves.ElementAtOrDefault(1) ?? "")));
        }
        return fields;
    }

    private List<Parameter> ReadBody(SaltgateRequest request, bool readsJson)
    {
        string[] contentType = request.Header("Content-Type").Split(new[] { ';' }, 2);
        string type = contentType[0].Trim(Octets.Blanks).ToLowerInvariant();
        if (request.Body.Length == 0)
        {
            return new List<Parameter>();
        }
        if (!Regex.IsMatch(type, $@"^({Token}(/({Token})?)?)?\z"))
        {
            throw Refusal.Malformed(
                "The Content-Type is no media type; send one such as application/json.");
        }
        if (!readsJson && type != FormType && type != MultipartType)
        {
            BodyUncovered = true;
            return new List<Parameter>();
        }
        if (request.HeaderValues("Content-Encoding")
                .Any(name => !Regex.IsMatch(name.ToLowerInvariant(), PlainEncoding)))
        {
            throw Refusal.Unsupported("A signed body cannot be compressed; send it as it is.");
        }
        string body = Octets.Of(request.Body);
        char first = Octets.SkipBom(body).TrimStart(Octets.Blanks).FirstOrDefault();
        if (type == FormType)
        {
            if (first == '{' || first == '[')
            {
                throw Refusal.Ambiguous(
                    "The form looks like JSON; the Content-Type should be application/json.");
            }
            return ReadForm(body);
        }
        if (type == MultipartType)
        {
            return Multipart.Read(body, contentType.ElementAtOrDefault(1) ?? "");
        }
        bool untyped = type == "" || type == "text/plain";
        if (untyped ? first == '{' : Regex.IsMatch(type, @"(^application/|\+)json\z"))
        {
            return ReadJson(body);
        }
        throw Refusal.Unsupported("This type of body cannot be signed; send JSON or a form.");
    }

    private List<Parameter> ReadJson(string body)
    {
        Parameter root = Json.Parse(body);
        BodyUncovered = root.Kind != Kind.Object;
        List<Parameter> members = BodyUncovered ? new List<Parameter>() : root.Children;
        var names = new HashSet<string>();
        Parameter twin = members.Find(member => !names.Add(member.Name));
        if (twin != null)
        {
            throw Refusal.Ambiguous(
                $"The JSON member {Octets.Quote(twin.Name)} is given twice; send it once.");
        }
        return members;
    }
}
}
