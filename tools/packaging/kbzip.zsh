#compdef kbzip kbzip2 kbzcat kbzip-mpi
# Made by kbzip --generate zsh.

_arguments -s -S \
  '-z[compress, which is the default]' \
  '--compress[compress, which is the default]' \
  '-d[decompress]' \
  '--decompress[decompress]' \
  '-t[check without writing]' \
  '--test[check without writing]' \
  '--repair[mend a damaged .kbz from its parity]' \
  '--list[show the sizes of archives; also -l]' \
  '-c[write to standard output, and keep the input]' \
  '--stdout[write to standard output, and keep the input]' \
  '-o+[write to FILE or into a folder, and keep the input]:FILE:_files' \
  '--output=[write to FILE or into a folder, and keep the input]:FILE:_files' \
  '-k[keep the input]' \
  '--keep[keep the input]' \
  '-f[overwrite outputs, and accept links]' \
  '--force[overwrite outputs, and accept links]' \
  '--recursive[take the files in folders; also -r]' \
  '--no-sparse[write zeros instead of leaving holes]' \
  '--no-sync[do not wait for the disk, so that a power cut may lose both input and output]' \
  '--verify[decode and compare while compressing, as is done when the input will be removed]' \
  '--no-verify[skip that even then]' \
  '-0[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-1[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-2[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-3[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-4[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-5[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-6[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-7[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-8[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '-9[the level\: bzip2'\''s block size in 100 kB (9) or LZMA'\''s (6); 1 to 3 also plan less]' \
  '--fast[the quickest\: the same as -1]' \
  '--best[the same as -9]' \
  '--codec=[ac is smaller and slower than bzip2, the default]:NAME:(bzip2 ac lzma auto cm)' \
  '--thorough[open every deflate stream, however long that takes]' \
  '-e[the smallest file, many times more slowly]' \
  '--extreme[the smallest file, many times more slowly]' \
  '--long[plan up to 1 GiB, or 2^BITS bytes, at a time]' \
  '--dedup[store copies once, however far apart they lie]' \
  '--base=[store only what FILE lacks; for reading, where else such a base lies]:FILE:_files' \
  '-T+[workers; 0, the default, means one a CPU]:N:' \
  '-n+[workers; 0, the default, means one a CPU]:N:' \
  '-p+[workers; 0, the default, means one a CPU]:N:' \
  '--threads=[workers; 0, the default, means one a CPU]:N:' \
  '--memory=[use fewer threads and windows to stay under SIZE]:SIZE:' \
  '--format=[the container, plain bzip2, or lzip]:NAME:(kbz bz2 lz)' \
  '--parity[add 5 or PERCENT percent of parity, from which --repair mends damage]' \
  '--rsyncable[cut by content, so that an edit changes only the output near it]' \
  '--multi-stream[give each block of a .bz2 a stream, for pbzip2 and Hadoop]' \
  '--flush-timeout=[when input pauses, write out what has waited for MS milliseconds]:MS:' \
  '--window=[the input that is planned at once, 1K to 1G (64M)]:SIZE:' \
  '--split=[force some splits, or rule some out as in no-tar,no-deflate]:LIST:(auto none numeric lines columns planes swap repeats tar deflate records markup sequences samples floats code jpeg sqlite gettext indexes)' \
  '--cluster=[how chunks are grouped into megablocks]:NAME:(auto matrix adaptive none)' \
  '--chunk=[the size of those chunks (16K)]:SIZE:' \
  '--clusters=[the number of clusters, up to 64]:K:' \
  '--divergence=[the distance that matrix and adaptive use]:NAME:(kl jeffreys)' \
  '--engine=[who sorts and codes bzip2 blocks]:NAME:(presort divsufsort libbz2)' \
  '--info[show what an archive holds, and what each part saved]' \
  '--members[list the members of a compressed tar]' \
  '--member=[write a file from a compressed tar; may be repeated]:PATH:' \
  '--ignore-zeros[let those two read on where one tar follows another]' \
  '--range=[write part of the original; no LENGTH means the rest]:OFFSET\:LENGTH:' \
  '--make-index[save FILE.bz2.kbi, which lets those three seek in a .bz2]' \
  '--recover[write all that survives of a damaged .kbz or .bz2]' \
  '--compare[measure size, speed and memory beside other tools]' \
  '--peers=[with --compare, only these tools, as in lbzip2,zstd]:LIST:' \
  '--report=[with --compare, also write a page of charts]:FILE:_files' \
  '--json[print JSON for --info, --list or --compare]' \
  '--csv[print CSV for --compare]' \
  '-v[show what was found, and what it saved]' \
  '--verbose[show what was found, and what it saved]' \
  '-q[no warnings and no progress bar]' \
  '--quiet[no warnings and no progress bar]' \
  '-h[show what most people need]' \
  '--help[show what most people need]' \
  '-H[show all flags]' \
  '--long-help[show all flags]' \
  '-V[show the version]' \
  '--version[show the version]' \
  '-L[the same]' \
  '--license[the same]' \
  '--generate=[print the manual'\''s list of flags, or a completion script]:man|bash|zsh:(man bash zsh)' \
  '-l[--list for archives with no other mode, and otherwise or under bzip2'\''s names --loadavg]' \
  '-r[--recursive, but under bzip2'\''s names --read]' \
  '-s[blocks of at most 200 kB]' \
  '--small[blocks of at most 200 kB]' \
  '-b+[blocks of at most N times 100 kB]:N:' \
  '-m+[a memory cap of N MiB, but at least 64]:N:' \
  '-u[fill each block of a .bz2 where runs leave room]' \
  '--sequential[fill each block of a .bz2 where runs leave room]' \
  '--loadavg[use only idle CPUs]' \
  '--ignore-trailing-garbage=[with 0, garbage after the last stream is an error]:0|1:(0 1)' \
  '-S[has no effect]' \
  '--read[has no effect]' \
  '--repetitive-fast[has no effect]' \
  '--repetitive-best[has no effect]' \
  '--exponential[has no effect]' \
  '*:file:_files'
