module weft/chain/gf256/asmgen

go 1.26
