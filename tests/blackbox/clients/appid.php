<?php

// An `appid` client as PHP users write one. Usage: php appid.php URL FIELDS_AS_JSON [FILE]
// It prints the verified response, or exits 1 when refused and 2 when the response is forged.

$secret = getenv('SECRET_KEY');

$sign = function (array $data) use ($secret): string {
    $data = array_filter($data);
    ksort($data);
    $text = '';
    foreach ($data as $name => $value) {
        if ($name !== 'sign') {
            $text .= $name . '=' . $value . '&';
        }
    }
    return hash(getenv('ALGORITHM') ?: 'md5', trim($text, '&') . $secret);
};

$fields = json_decode($argv[2], true) + [
    'appId' => getenv('ACCESS_KEY_ID'),
    'timestamp' => time(),
    'nonce' => bin2hex(random_bytes(8)),
];
$fields['sign'] = $sign($fields);
if (isset($argv[3])) {
    $fields['attachment'] = new CURLFile($argv[3]);
}

// Given an array, curl posts multipart/form-data.
$curl = curl_init($argv[1]);
curl_setopt_array($curl, [CURLOPT_POSTFIELDS => $fields, CURLOPT_RETURNTRANSFER => true]);
$body = curl_exec($curl);
$response = json_decode($body, true);

echo $body;
if (!isset($response['sign'])) {
    exit(1);
}
if ($response['sign'] !== $sign($response) || $response['nonce'] !== $fields['nonce']) {
    exit(2);
}
