# The Event::RPC side of bench/session.ts: `serve PORT`, or `call PORT`. The client waits for each
# answer, so it has one call in flight however many a line asks for.
use strict;
use warnings;
use Time::HiRes qw(time);

my ($role, $port) = @ARGV;
$| = 1;

if ($role eq "serve") {
  require Event::RPC::Server;
  eval 'package Calc; sub new { bless {}, shift } sub add { $_[1] + $_[2] } 1' or die $@;
  my $server = Event::RPC::Server->new(
    host => "127.0.0.1",
    port => $port,
    load_modules => 0,
    classes => { Calc => { new => "_constructor", add => 1 } },
  );
  $server->setup_listeners;
  print "tcp://127.0.0.1:$port\n";
  $server->start;
} else {
  require Event::RPC::Client;
  my $client = Event::RPC::Client->new(host => "127.0.0.1", port => $port);
  $client->connect;
  my $calc = Calc->new;
  while (my $line = <STDIN>) {
    my $seconds = (split " ", $line)[1] / 1000;
    my ($start, $calls) = (time, 0);
    while (time - $start < $seconds) {
      $calc->add($calls, 1) == $calls + 1 or die "A wrong sum";
      $calls++;
    }
    printf "%f\n", $calls / (time - $start);
  }
}
