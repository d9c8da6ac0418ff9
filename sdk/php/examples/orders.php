<?php

// Makes one signed call, with the settings of the environment or else of ./.env.

declare(strict_types=1);

use Saltgate\CurlClient;
use Saltgate\Request;
use Saltgate\SaltgateException;
use Saltgate\Signer;

require __DIR__ . '/../autoload.php';

$line = '/^(?:\xEF\xBB\xBF)?\s*(?:export\s+)?(\w+)\s*=\s*(?|"(.*?)"|\'(.*?)\'|(.*?))(?:\s+#.*)?\s*$/';
$settings = [];
foreach (is_file('.env') ? file('.env') : [] as $text) {
    if (preg_match($line, $text, $match)) {
        $settings[$match[1]] = $match[2];
    }
}
$settings = array_diff(getenv() + $settings, ['']);
$need = fn (string $name): string => $settings[$name]
    ?? throw new InvalidArgumentException("$name is not set; put it in .env or the environment.");

try {
    $signer = new Signer(
        $need('ACCESS_KEY_ID'),
        $need('SECRET_KEY'),
        channel: $settings['CHANNEL_ID'] ?? '',
        algorithm: $settings['SIGN_ALGORITHM'] ?? null,
    );
    $response = (new CurlClient($signer))->send(new Request('GET', rtrim($need('API_BASE_URL'), '/') . '/api/orders'));
    echo $response->body, "\n";
    exit($response->status < 300 ? 0 : 1);
} catch (RuntimeException | InvalidArgumentException $failure) {
    fwrite(STDERR, ($failure instanceof SaltgateException ? "$failure->error: " : '') . $failure->getMessage() . "\n");
    exit(1);
}
