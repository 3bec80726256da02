# An Event::RPC server on loopback. Its argument is JSON, with more options for the server.
use strict;
use warnings;
use AnyEvent;
use Event::RPC::Server;
use JSON::XS;

package Counter {
    my $alive = 0;
    sub new { my ($class, $n) = @_; die "bad start\n" if $n eq 'x'; $alive++; bless { n => $n }, $class }
    sub starting_at_ten { shift->new(10) }
    sub DESTROY { $alive-- if $_[0]->isa('HASH') }
    sub alive   { $alive }
    sub add     { $_[0]{n} += $_[1] }
    sub echo    { shift; @_ }
    sub lengths { shift; map { length } @_ }
    sub nothing { return }
    sub fail    { die "boom\n" }
    sub peek    { $_[1]{n} }
    sub point   { bless { x => 1 }, 'Point' }
    sub big     { 'x' x $_[1] }
    sub clone   { Counter->new($_[0]{n}) }
    sub self    { $_[0] }
    sub many    { [ Counter->new(1), Counter->new(2) ] }
    sub named   { +{ a => Counter->new(3) } }
    sub none    { undef }
    sub hidden  { 'secret' }
}

package Single {
    my $single = bless { visits => 0 };
    sub instance { $single }
    sub visit    { ++$_[0]{visits} }
}

my $options = decode_json(shift // '{}');
my $limit   = delete $options->{max_packet_size};
my $server  = Event::RPC::Server->new(
    host         => '127.0.0.1',
    port         => 0,
    load_modules => 0,
    classes      => {
        Counter => {
            (map { $_ => '_constructor' } qw(new starting_at_ten)),
            (map { $_ => 1 } qw(alive add echo lengths nothing fail peek point big)),
            (map { $_ => '_object' } qw(clone self many named none)),
        },
        Single => { instance => '_singleton', visit => 1 },
    },
    %$options,
);
$server->set_max_packet_size($limit) if $limit;
$server->prepare;
$SIG{PIPE} = 'IGNORE';
STDOUT->printflush('port ' . $server->get_rpc_socket->sockport . "\n");
$server->get_loop->enter;
