<?php

// Sends a file of cases to a gateway.

declare(strict_types=1);

use Saltgate\CurlClient;
use Saltgate\Request;
use Saltgate\SaltgateException;
use Saltgate\Signer;

require __DIR__ . '/../autoload.php';

$encode = fn ($pairs) => implode('&', array_map(fn ($pair) => http_build_query([$pair[0] => $pair[1]]), $pairs));
$repeating = function ($pairs) {
    foreach ($pairs as [$name, $value]) {
        yield $name => $value;
    }
};
$plan = json_decode(file_get_contents($argv[1]), flags: JSON_THROW_ON_ERROR);
foreach ($plan->cases as $case) {
    $url = $plan->base_url . $case->path . '?' . $encode($case->query);
    $typed = fn ($type, $body) => new Request($case->method, $url, ['Content-Type' => $type], $body);
    $request = match ($case->body_type) {
        'none' => new Request($case->method, $url),
        'form' => $typed('application/x-www-form-urlencoded', $encode($case->fields)),
        'json' => $typed('application/json', $case->json),
        'multipart' => (new Request($case->method, $url))->withMultipart($repeating($case->fields)),
    };
    $options = [$case->scheme, $case->channel, $case->algorithm, $case->with_params, $case->path_template];
    try {
        $status = (new CurlClient(new Signer($case->app, $case->secret, ...$options)))->send($request)->status;
        echo intdiv($status, 100) === 2 ? 'ok' : "status_$status", "\n";
    } catch (SaltgateException $refusal) {
        echo $refusal->error, "\n";
    }
}
