<?php

declare(strict_types=1);

namespace Saltgate;

use Saltgate\Internal\Offer;
use Saltgate\Internal\Scheme;
use Saltgate\Internal\Target;

/** Tells who signed a request. Routing and permissions are the host's business. */
final class Verifier
{
    private readonly Scheme $scheme;
    private readonly NonceStore $nonces;
    private readonly \Closure $clock;
    private readonly Route $route;

    /**
     * @param \Closure(string): ?App $findApp
     * @param (\Closure(): int)|null $clock Unix milliseconds.
     */
    public function __construct(
        private readonly \Closure $findApp,
        string $scheme = 'accesskey',
        ?Route $route = null,
        ?NonceStore $nonces = null,
        ?\Closure $clock = null,
    ) {
        $this->scheme = Scheme::named($scheme);
        $this->route = $route ?? new Route();
        $this->clock = $clock ?? Internal\Clock::system();
        $this->nonces = $nonces ?? new MemoryNonceStore($this->clock);
    }

    /** @throws SaltgateException unless the app that it returns signed the request. */
    public function verify(Request $request): App
    {
        Target::check($request);
        // PHP moves such a body into $_POST, where the host would read fields that we never saw.
        if ($request->body === '' && stripos($request->header('Content-Type'), 'multipart/form-data') === 0) {
            throw Internal\Refuse::malformed('The multipart body is empty; turn enable_post_data_reading off.');
        }
        $offer = $this->scheme->read($request, $this->route);
        if (!preg_match('/^(0|[1-9]\d{0,17})\z/', $offer->time)) {
            throw new SaltgateException('bad_timestamp', 'Send Unix time as at most 18 digits, with no leading zero.');
        }
        $signedAt = min((int) $offer->time, 10 ** 15) * $this->scheme::TIME_UNIT_MS;
        $this->checkWindow($signedAt);
        if ($offer->expires !== null && ($this->clock)() > $offer->expires) {
            throw new SaltgateException('expired', "The signature's `expires` has passed; sign afresh.");
        }
        $app = ($this->findApp)($offer->app) ?? new App('', []);
        $expires = $signedAt + max($this->route->ttlMs ?? 0, $this->scheme::TTL_MS);
        try {
            self::authenticate($offer, $app);
        } catch (SaltgateException $refusal) {
            try {
                // The signature held, so it is spent, lest a changed copy pass.
                if (in_array($refusal->error, ['unsigned_content', 'channel_mismatch'], true)) {
                    $this->claim($offer, $app, $expires);
                }
            } finally {
                throw $refusal;
            }
        }
        $this->claim($offer, $app, $expires);
        // Had the window closed meanwhile, the store might have forgotten the first use.
        $this->checkWindow($signedAt);
        return $app;
    }

    private function checkWindow(int $signedAt): void
    {
        $age = ($this->clock)() - $signedAt;
        if ($age > ($this->route->ttlMs ?? $this->scheme::TTL_MS)) {
            throw new SaltgateException('expired', 'The time is too old; check the clock and the unit.');
        }
        if (-$age > $this->scheme::MAX_FUTURE_MS) {
            throw new SaltgateException('not_yet_valid', 'The time is ahead; check the clock and the unit.');
        }
    }

    private function claim(Offer $offer, App $app, int $expires): void
    {
        foreach ($offer->claims as $kind => $value) {
            if (!$this->nonces->claim("$kind:" . bin2hex($app->code) . ':' . bin2hex($value), $expires)) {
                throw new SaltgateException('replayed', "This $kind has been used; sign afresh.");
            }
        }
    }

    private static function authenticate(Offer $offer, App $app): void
    {
        $secrets = $app->secrets->getValue();
        if ($secrets === []) {
            // An unknown app costs the work of one secret, and nobody can sign with this one.
            ($offer->isSignedBy)(random_bytes(16), $app->algorithm);
        }
        foreach ($secrets as $secret) {
            if (!($offer->isSignedBy)($secret, $app->algorithm)) {
                continue;
            }
            if ($offer->channel !== '' && $offer->channel !== ($app->channel === '' ? $app->code : $app->channel)) {
                throw new SaltgateException('channel_mismatch', 'Send the channel that came with the key.');
            }
            return;
        }
        throw new SaltgateException('bad_signature', 'The signature does not match; check app, secret and algorithm.');
    }
}
