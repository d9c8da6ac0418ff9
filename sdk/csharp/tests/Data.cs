using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Saltgate;

// Reads the vectors and the cross-check's cases.
internal static class Data
{
    public static Parameter Load(string file) => Json.Parse(Octets.Of(File.ReadAllBytes(file)));

    public static Parameter Get(this Parameter parent,
                                string name) => parent.Children.Find(each => each.Name == name);

    public static string Text(this Parameter parent,
                              string name) => Octets.Text(parent.Get(name)?.Value ?? "");

    public static IEnumerable<KeyValuePair<string, string>> Pairs(this Parameter parent,
                                                                  string name)
    {
        return (parent.Get(name)?.Children ?? new List<Parameter>())
            .Select(pair => pair.Children)
            .Where(pair => pair[1].Kind != Kind.Null)
            .Select(pair => Pair(Octets.Text(pair[0].Value), Octets.Text(pair[1].Value)));
    }

    public static KeyValuePair<string, string> Pair(string name, string value) =>
        new KeyValuePair<string, string>(name, value);

    public static T Named<T>(string name) => (T)Enum.Parse(typeof(T), name.Replace("-", ""), true);

    public static Signer SignerOf(Parameter item)
    {
        var signer = new Signer(item.Text("app"), item.Text("secret"));
        signer.Scheme = Named<SignScheme>(item.Text("scheme"));
        signer.Algorithm = Named<SignAlgorithm>(item.Text("algorithm"));
        signer.Channel = item.Text("channel");
        return signer;
    }
}
