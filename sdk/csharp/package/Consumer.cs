using System;
using Saltgate;

// Built outside the checkout, against the DLL in the package.
internal static class Consumer
{
    private static int Main()
    {
        var signed = new Signer("app", "secret").Sign(new SaltgateRequest("GET", "/api/orders"));
        var verifier = new Verifier(SignScheme.AccessKey, code => new App(code, "secret"));
        string caller = verifier.VerifyAsync(signed).Result.Code;
        Console.WriteLine($"The packaged library verified {caller}");
        return caller == "app" ? 0 : 1;
    }
}
