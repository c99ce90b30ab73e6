<?php
// A route behind Laravel's own throttle middleware, for PHP's built-in server. The environment gives
// the limit and a folder, which gets the cache and a log of requests.

require 'Illuminate/autoload.php';

use Illuminate\Cache\{FileStore, RateLimiter, Repository};
use Illuminate\Container\Container;
use Illuminate\Events\Dispatcher;
use Illuminate\Filesystem\Filesystem;
use Illuminate\Http\{JsonResponse, Request};
use Illuminate\Routing\Middleware\ThrottleRequests;
use Illuminate\Routing\Router;
use Symfony\Component\HttpKernel\Exception\HttpException;

$arrivedAt = microtime(true);
$folder = getenv('FOLDER');
$container = new Container();
$cache = new Repository(new FileStore(new Filesystem(), "$folder/cache"));
$container->instance(RateLimiter::class, new RateLimiter($cache));

$router = new Router(new Dispatcher($container), $container);
$throttle = ThrottleRequests::class . ':' . getenv('REQUESTS') . ',' . getenv('MINUTES');
$router->any('/work', fn () => ['ok' => true])->middleware($throttle);
$router->get('/warm-up', fn () => []);

$request = Request::capture();
try {
    $response = $router->dispatch($request);
} catch (HttpException $error) {
    // As the framework's exception handler renders it for an API.
    $body = ['message' => $error->getMessage()];
    $response = new JsonResponse($body, $error->getStatusCode(), $error->getHeaders());
}
if ($request->is('work')) {
    file_put_contents("$folder/hits.log", "$arrivedAt {$response->getStatusCode()}\n", FILE_APPEND);
}
$response->prepare($request)->send();
