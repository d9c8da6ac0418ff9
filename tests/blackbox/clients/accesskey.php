<?php

// An `accesskey` client as PHP users write one. Usage: php accesskey.php URL FIELDS_AS_JSON

$fields = json_decode($argv[2], true) + [
    'AccessKeyId' => getenv('ACCESS_KEY_ID'),
    'channelId' => getenv('ACCESS_KEY_ID'),
    'timestamp' => (int) (microtime(true) * 1000),
    'nonce' => uniqid('', true),
];
ksort($fields);
$fields['signature'] = md5(http_build_query($fields) . '&key=' . getenv('SECRET_KEY'));

echo file_get_contents($argv[1] . '?' . http_build_query($fields));
