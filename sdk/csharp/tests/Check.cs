using System;
using System.Linq;
using System.Reflection;
using System.Threading.Tasks;
using Saltgate;

// Runs every public method of the classes named ...Tests.
internal static class Check
{
    public static string Vectors { get; private set; }

    public static void Equal<T>(T expected, T actual, string what = "")
    {
        if (!Equals(expected, actual))
        {
            throw new Exception($"{what}: expected {expected}, got {actual}");
        }
    }

    public static string Verdict(Func<Task> action)
    {
        try
        {
            action().GetAwaiter().GetResult();
            return "ok";
        }
        catch (SaltgateException refusal)
        {
            return refusal.Error;
        }
    }

    public static string Verdict(this Verifier verifier, SaltgateRequest request) =>
        Verdict(() => verifier.VerifyAsync(request));

    private static int Main(string[] arguments)
    {
        Vectors = arguments[0];
        MethodInfo[] tests =
            typeof(Check)
                .Assembly.GetTypes()
                .Where(type => type.Name.EndsWith("Tests"))
                .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
                .ToArray();
        int failed = 0;
        foreach (MethodInfo test in tests)
        {
            try
            {
                test.Invoke(null, null);
            }
            catch (TargetInvocationException failure)
            {
                Console.WriteLine($"{test.Name} failed: {failure.InnerException}");
                failed++;
            }
        }
        Console.WriteLine($"{tests.Length - failed} tests passed, {failed} failed");
        return failed == 0 && tests.Length > 0 ? 0 : 1;
    }
}
