# The native side of parse.ts: prints what `timeSide` prints, for XML::LibXML.
use strict;
use warnings;
use Time::HiRes 'time';
use XML::LibXML;

open my $file, '<:raw', $ARGV[0] or die "Cannot open $ARGV[0]: $!";
my $bytes = do { local $/; <$file> };
my $parser = XML::LibXML->new(load_ext_dtd => 0, no_network => 1);
my ($doc, @times);
for my $seconds (0.4, 0.6) {
    @times = ();
    for (my $end = time + $seconds; time < $end || @times < 5;) {
        undef $doc;    # Freeing the last tree is not timed.
        my $start = time;
        $doc = $parser->parse_string($bytes);
        push @times, 1000 * (time - $start);
    }
}
my $median = (sort { $a <=> $b } @times)[@times / 2];
printf qq({"ms": %f, "check": %d}\n), $median, $doc->findvalue('count(//*)');
