# Checks a server with Event::RPC's client. Its argument is JSON, with more options for the client.
use strict;
use warnings;
use Event::RPC::Client;
use JSON::XS;
use Test::More;

sub Point::x { $_[0]{x} }
$SIG{__WARN__} = sub { fail "warning: @_" };
alarm 60;

my $options = decode_json(shift);
my $format  = delete $options->{format};
$options->{auth_pass} &&= Event::RPC->crypt(@$options{qw(auth_user auth_pass)});
if (delete $options->{legacy}) {
    no warnings 'once';
    require Event::RPC::Message::Storable;
    $Event::RPC::Client::DEFAULT_MESSAGE_FORMAT = 'Event::RPC::Message::Storable';
}
my $client = Event::RPC::Client->new(host => '127.0.0.1', %$options);
$client->connect;
is $client->get_message_format, "Event::RPC::Message::$format";

my $class   = $options->{class_map}{Counter} // 'Counter';
my $counter = $class->new(5);
is $counter->add(2), 7;
my @values = (1, -200, 70000, 1099511627776, 9007199254740993, 1.5, '007', '', undef, "caf\xe9",
    "\x{263a}\x{1f600}", "\0\xff", [ 1, [2] ], { k => 'v', "\x{263a}" => 1 });
is_deeply [ $counter->echo(@values) ], \@values;
is_deeply [ $counter->nothing ], [];
is_deeply [ $counter->none ], [undef];
is $counter->point->x, 1;
is length $counter->big(300_000), 300_000;
like eval { $counter->fail } // $@, qr/^boom\n/;
like eval { $class->new('x') } // $@, qr/^bad start\n/;
like eval { $counter->spoiled } // $@, qr/^Cannot encode reply/;
ok !$counter->can('hidden');
{
    my @held = ($counter->clone, @{ $counter->many }, $counter->named->{a}, $class->starting_at_ten);
    is_deeply [ map { $_->add(1) } @held ], [ 8, 2, 3, 4, 11 ];
    is $counter->peek($held[1]), 2;
    is $counter->self->alive, 6;
}
is $counter->alive, 1;
is(Tagwire::Service->new->multiply(3, 4), 12) unless $options->{classes};
undef $counter;
$client->disconnect;
done_testing;
