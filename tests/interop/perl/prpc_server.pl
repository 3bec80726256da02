# A pRPC server on loopback. Its arguments are a Crypt module, a host key and a user key.
use strict;
use IO::Socket;
use RPC::pServer;

package Counter {
    sub new  { bless { n => $_[1] }, $_[0] }
    sub add  { $_[0]{n} += $_[1] }
    sub fail { die "boom\n" }
}

my ($module, $host_key, $user_key) = @ARGV;
eval "require $module" or die $@ if $module;
sub cipher { $_[0] ? $module->new(pack 'H*', $_[0]) : undef }

my $socket = IO::Socket::INET->new(LocalAddr => '127.0.0.1', Listen => 5) or die $!;
STDOUT->printflush('port ' . $socket->sockport . "\n");

my (%handles, @next_key);
my %functions = (
    multiply => { code => sub { (1, $_[2] * $_[3]) } },
    echo     => { code => sub { (1, @_[ 2 .. $#_ ]) } },
    refuse   => { code => sub { (0, 'no') } },
    rekey    => { code => sub { @next_key = ($_[2]); 1 } },
    held     => { code => sub { (1, scalar grep { /\d/ } keys %handles) } },
    map { $_ => { code => RPC::pServer->can($_), handles => \%handles, classes => ['Counter'] } }
        qw(NewHandle CallMethod DestroyHandle),
);

while (1) {
    my $server = RPC::pServer->new(
        sock => $socket, funcTable => \%functions, stderr => 1, cipher => cipher($host_key));
    next unless ref $server;
    if ($server->{password} ne 'secret') { $server->Deny("Go away, $server->{user}"); next }
    $server->Accept("Welcome to $server->{application} $server->{version}");
    $server->Encrypt(cipher($user_key)) if $user_key;
    until ($server->{sock}->eof) {
        $server->Loop;
        $server->Encrypt(cipher(pop @next_key)) if @next_key;
    }
}
