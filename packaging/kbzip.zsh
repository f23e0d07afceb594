#compdef kbzip kbzip2 kbzip-mpi

_arguments -s -S \
  {-z,--compress}'[compress]' \
  {-d,--decompress}'[decompress]' \
  {-t,--test}'[check without writing]' \
  {-c,--stdout}'[write to standard output]' \
  {-k,--keep}'[keep the input]' \
  {-f,--force}'[overwrite outputs]' \
  {-q,--quiet}'[no warnings and no progress bar]' \
  {-v,--verbose}'[show ratios and what the planner chose]' \
  {-h,--help}'[show help]' \
  {-V,--version}'[show the version]' \
  -{1..9}'[block size or LZMA level]' \
  {-n+,-p+,--threads=}'[workers]:count:' \
  '--memory=[cap on memory]:size:' \
  '--verify[decode and compare while compressing]' \
  '--no-verify[never decode while compressing]' \
  '--format=[what to write]:format:(kbz bz2 lz)' \
  '--codec=[the coder inside a .kbz]:codec:(bzip2 ac lzma auto)' \
  '--split=[splits to force]:splits:_sequence compadd - auto none numeric lines columns planes swap repeats' \
  '--cluster=[clustering method]:method:(auto matrix adaptive none)' \
  '--chunk=[chunk size]:size:' \
  '--clusters=[number of clusters]:count:' \
  '--divergence=[distance between histograms]:divergence:(kl jeffreys)' \
  '--window=[input that is planned at once]:size:' \
  '--engine=[who sorts and codes bzip2 blocks]:engine:(presort divsufsort libbz2)' \
  '--info[describe a .kbz]' \
  '--json[print JSON]' \
  '--csv[print CSV]' \
  '--range=[write part of the original]:OFFSET\:LENGTH:' \
  '--recover[write all that survives of a damaged file]' \
  '--compare[size, speed and memory beside other tools]' \
  '--report=[write an HTML report]:page:_files' \
  '--ignore-trailing-garbage=-[0 makes it an error]:flag:(0 1)' \
  '*:file:_files'
