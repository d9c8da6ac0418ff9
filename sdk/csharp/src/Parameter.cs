using System.Collections.Generic;

namespace Saltgate
{
internal enum Kind
{
    Text,
    Number,
    Boolean,
    Null,
    Object,
    Array,
    File,
}

// A field of a query or a form, or a JSON value. Name and value are octets.
internal sealed class Parameter
{
    public Parameter(string name, string value, Kind kind = Kind.Text,
                     List<Parameter> children = null)
    {
        Name = name;
        Value = value;
        Kind = kind;
        Children = children;
    }

    public string Name { get; }

    public string Value { get; }

    public Kind Kind { get; }

    public List<Parameter> Children { get; }

    public bool IsScalar => Kind <= Kind.Boolean;

    public bool IsUncovered => Kind > Kind.Null;
}
}
