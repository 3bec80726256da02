# Checks a server with pRPC's client. Its arguments are a port, a Crypt module, our name for that,
# a host key and a user key.
use strict;
use IO::Socket;
use RPC::pClient;
use Test::More;

my ($port, $module, $name, $host_key, $user_key) = @ARGV;
eval "require $module" or die $@ if $module;
sub cipher { $_[0] ? $module->new(pack 'H*', $_[0]) : undef }
{ no warnings; *Sys::Syslog::syslog = sub { } }

# The client never returns if the server closes without a reply.
alarm 60;

sub login {
    RPC::pClient->new(
        sock        => IO::Socket::INET->new("127.0.0.1:$port"),
        application => 'Calc',
        version     => '1.0',
        user        => 'fred',
        password    => shift,
        cipher      => cipher($host_key),
    );
}

like login('wrong'), qr/^Refused by server: The credentials/;
my $client = login('secret');
ref $client or die $client;
$client->Encrypt(cipher($user_key)) if $user_key;

is_deeply [ $client->Call('multiply', 3, 4) ], [12];
my $shared = [1];
my @values = (-200, 1099511627776, 1.5, '', undef, "caf\xe9", "\x{263a}", [ $shared, $shared ],
    { "\x{263a}" => \'ref' }, bless({ x => 1 }, 'Point'), 'x' x 70_000);
my @echoed = $client->Call('echo', @values);
is_deeply \@echoed, \@values;
is ref $echoed[9], 'Point';
is $echoed[7][0], $echoed[7][1];
is_deeply [ $client->CallInt('fail') ], [ 0, "boom\n" ];
is_deeply [ $client->CallInt('nope') ], [ 0, 'Unknown command (nope)' ];
like(($client->CallInt('echo', qr/a/))[1], qr/^Only data is read/);

my ($handle) = $client->Call('NewHandle', 'Counter', 5);
is_deeply [ $client->Call('CallMethod', $handle, 'add', 2) ], [7];
is_deeply [ $client->CallInt('CallMethod', $handle, 'hidden') ], [ 0, 'Unknown method: hidden' ];
is_deeply [ $client->CallInt('CallMethod', $handle, 'DESTROY') ], [1];
is_deeply [ $client->CallInt('CallMethod', $handle, 'add', 1) ], [ 0, 'Illegal object handle' ];

for my $key ($module ? (undef, $host_key) : ()) {
    $client->Call('rekey', $key && "$name:$key");
    $client->Encrypt(cipher($key));
    is_deeply [ $client->Call('multiply', 5, 6) ], [30];
}
done_testing;
