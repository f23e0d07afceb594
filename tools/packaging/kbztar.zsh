#compdef kbztar
# Made by kbztar --generate zsh.

_arguments -s -S \
  '-c[pack files and folders]' \
  '--create[pack files and folders]' \
  '-x[extract all members, or those named]' \
  '--extract[extract all members, or those named]' \
  '-t[list them]' \
  '--list[list them]' \
  '--test[decode everything, and name each damaged member]' \
  '-d[compare the archive with the disk]' \
  '--diff[compare the archive with the disk]' \
  '--compare[the same]' \
  '--explain[say which files cost what, and why]' \
  '-f+[the archive; without it or with -, a standard stream]:FILE:_files' \
  '--file=[the archive; without it or with -, a standard stream]:FILE:_files' \
  '-C+[take the names from DIR, or extract into it]:DIR:_files' \
  '--directory=[take the names from DIR, or extract into it]:DIR:_files' \
  '-T+[take names from FILE, or with - from standard input]:FILE:_files' \
  '--files-from=[take names from FILE, or with - from standard input]:FILE:_files' \
  '--null[those names end in a zero byte, not a newline]' \
  '--verbatim-files-from[those lines hold no flags and no escapes]' \
  '--exclude=[leave out what matches]:GLOB:' \
  '-X+[take such globs from FILE]:FILE:_files' \
  '--exclude-from=[take such globs from FILE]:FILE:_files' \
  '--exclude-vcs[leave out .git and its kin]' \
  '--exclude-caches[leave out what lies beside a CACHEDIR.TAG]' \
  '--no-recursion[take a folder without its entries]' \
  '--recursion[the opposite]' \
  '--wildcards[the names of members are globs]' \
  '--no-wildcards[the opposite]' \
  '-h[pack what links lead to]' \
  '--dereference[pack what links lead to]' \
  '--one-file-system[enter no other file system]' \
  '--ignore-failed-read[only warn of a file that has gone, changes or cannot be read]' \
  '--mtime=[store this time\: 2026-01-31 12\:00 UTC, @SECONDS or ./FILE]:TIME:' \
  '--owner=[store this user\: a name, a number or NAME\:NUMBER]:NAME:' \
  '--group=[the same for the group]:NAME:' \
  '--sort=[the order of members; name is tar'\''s]:content|name:(content name)' \
  '-j[write standard bzip2, as a name that ends in .bz2 does]' \
  '--bzip2[write standard bzip2, as a name that ends in .bz2 does]' \
  '--force[let kbztar FOLDER replace an archive]' \
  '--dedup[store copies once, however far apart they lie]' \
  '--no-dedup[do not, which is the default only for a stream and with --rsyncable]' \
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
  '--extreme[the smallest file, many times more slowly]' \
  '--parity[add 5 or PERCENT percent of parity, from which --repair mends damage]' \
  '--rsyncable[cut by content, so that an edit changes only the output near it]' \
  '--long[plan up to 1 GiB, or 2^BITS bytes, at a time]' \
  '--format=[the container, plain bzip2, or lzip]:NAME:(kbz bz2 lz)' \
  '--window=[the input that is planned at once, 1K to 1G (64M)]:SIZE:' \
  '--split=[force some splits, or rule some out as in no-tar,no-deflate]:LIST:(auto none numeric lines columns planes swap repeats tar deflate records markup sequences samples floats code jpeg sqlite gettext indexes)' \
  '--cluster=[how chunks are grouped into megablocks]:NAME:(auto matrix adaptive none)' \
  '--chunk=[the size of those chunks (16K)]:SIZE:' \
  '--clusters=[the number of clusters, up to 64]:K:' \
  '--divergence=[the distance that matrix and adaptive use]:NAME:(kl jeffreys)' \
  '--multi-stream[give each block of a .bz2 a stream, for pbzip2 and Hadoop]' \
  '--verify[decode and compare while compressing, as is done when the input will be removed]' \
  '--no-verify[skip that even then]' \
  '--no-sync[do not wait for the disk, so that a power cut may lose both input and output]' \
  '-i[read on where one tar follows another]' \
  '--ignore-zeros[read on where one tar follows another]' \
  '-k[replace no file]' \
  '--keep-old-files[replace no file]' \
  '--keep-newer-files[replace only files that are older than their members]' \
  '-O[write the members'\'' data to standard output]' \
  '--to-stdout[write the members'\'' data to standard output]' \
  '--strip-components=[drop the first N parts of each name]:N:' \
  '-p[ignore the umask, and restore access lists; root'\''s default]' \
  '--preserve-permissions[ignore the umask, and restore access lists; root'\''s default]' \
  '--no-same-permissions[the opposite]' \
  '--same-owner[restore owners; root'\''s default]' \
  '--no-same-owner[the opposite]' \
  '--numeric-owner[store, list and restore owners by number alone]' \
  '--base=[store only what FILE lacks; for reading, where else such a base lies]:FILE:_files' \
  '--threads=[workers; 0, the default, means one a CPU]:N:' \
  '--memory=[use fewer threads and windows to stay under SIZE]:SIZE:' \
  '--engine=[who sorts and codes bzip2 blocks]:NAME:(presort divsufsort libbz2)' \
  '-v[name each member; after packing, show what was saved]' \
  '--verbose[name each member; after packing, show what was saved]' \
  '--json[print JSON for --explain]' \
  '--totals[end with a line of files, bytes and seconds]' \
  '--quiet[no warnings and no progress bar]' \
  '--help[show what most people need]' \
  '--version[show the version]' \
  '--generate=[print the manual'\''s list of flags, or a completion script]:man|bash|zsh:(man bash zsh)' \
  '-a[choose the format by the archive'\''s name]' \
  '--auto-compress[choose the format by the archive'\''s name]' \
  '-z[read gzip]' \
  '--gzip[read gzip]' \
  '-J[read xz]' \
  '--xz[read xz]' \
  '--zstd[read zstd]' \
  '-S[keep holes]' \
  '--sparse[keep holes]' \
  '--xattrs[keep extended attributes]' \
  '--acls[store access lists]' \
  '*:file:_files'
