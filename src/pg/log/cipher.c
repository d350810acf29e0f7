/*
 * cipher.c
 *	  Keeping the log's changes from those who may read the log.
 *
 * The log holds keys and places from every indexed table, and a materialized view has
 * no row security.  A grant or pg_read_all_data opens it, and SQL has ways to the
 * bytes of a value of any type.  So the changes are encrypted, with AES-256 in counter
 * mode.
 *
 * The key comes from the secret in the control file, which standbys share and no role
 * can query.  This is no protection from anyone who can read the data directory.
 */
#include "postgres.h"

#include <openssl/evp.h>

#include "access/xlog.h"
#include "catalog/pg_control.h"

#include "pg/base/compat.h"
#include "pg/log/cipher.h"

#define KEY_LABEL "diskconn log"

/* Stored before the encrypted bytes, and never used twice. */
typedef struct Nonce
{
	uint8 random[8];
	uint32 count;
} Nonce;

static _Noreturn void
report_failure(void)
{
	ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
			errmsg("could not use OpenSSL for the log of extension diskconn"));
}

/* The server hashes a role's name and then the secret, so we go the other way round. */
static EVP_CIPHER_CTX *
get_context(void)
{
	static EVP_CIPHER_CTX *ready;
	uint8 material[MOCK_AUTH_NONCE_LEN + sizeof(KEY_LABEL)];
	uint8 key[EVP_MAX_MD_SIZE];
	EVP_CIPHER_CTX *context;

	if (ready != NULL)
		return ready;
	memcpy(material, GetMockAuthenticationNonce(), MOCK_AUTH_NONCE_LEN);
	memcpy(material + MOCK_AUTH_NONCE_LEN, KEY_LABEL, sizeof(KEY_LABEL));
	context = EVP_CIPHER_CTX_new();
	if (context == NULL ||
		!EVP_Digest(material, sizeof(material), key, NULL, EVP_sha256(), NULL) ||
		!EVP_EncryptInit_ex(context, EVP_aes_256_ctr(), NULL, key, NULL))
	{
		EVP_CIPHER_CTX_free(context);
		report_failure();
	}
	return ready = context;
}

/* In counter mode, this both encrypts and decrypts. */
static void
apply(const char *nonce, const char *in, int length, char *out)
{
	EVP_CIPHER_CTX *context = get_context();
	uint8 first_block[16] = {0};
	int written;

	memcpy(first_block, nonce, sizeof(Nonce));
	if (!EVP_EncryptInit_ex(context, NULL, NULL, NULL, first_block) ||
		!EVP_EncryptUpdate(context, (uint8 *) out, &written, (const uint8 *) in,
						   length))
		report_failure();
	Assert(written == length);
}

bytea *
cipher_seal(const char *plain, int length)
{
	static Nonce nonce;
	size_t size = VARHDRSZ + sizeof(Nonce) + length;
	bytea *sealed = palloc(size);

	if (nonce.count == 0 && !pg_strong_random(nonce.random, sizeof(nonce.random)))
		report_failure();
	nonce.count++;

	SET_VARSIZE(sealed, size);
	memcpy(VARDATA(sealed), &nonce, sizeof(Nonce));
	apply(VARDATA(sealed), plain, length, VARDATA(sealed) + sizeof(Nonce));
	return sealed;
}

char *
cipher_open(const bytea *sealed, int *length)
{
	char *plain;

	*length = (int) (VARSIZE_ANY_EXHDR(sealed) - sizeof(Nonce));
	plain = palloc(*length);
	apply(VARDATA_ANY(sealed), VARDATA_ANY(sealed) + sizeof(Nonce), *length, plain);
	return plain;
}
